import { raw } from 'hono/html'
import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatAmount } from '../model/amounts.ts'
import { CARDS } from '../model/cards.ts'
import type { Order, Subscription } from '../model/objects.ts'

const STYLE = `
* { box-sizing: border-box; margin: 0 }
[hidden] { display: none !important }
body { --ink: #1c2130; --muted: #596174; --line: #c6cbd6; --alert: #b42318;
  color: var(--ink); font: 15px/1.45 system-ui, sans-serif }
body.night { --ink: #eceef4; --muted: #a3abbd; --line: #485064; --alert: #ff9b91 }
body.hosted { max-width: 28rem; margin: 8vh auto; padding: 0 1rem; background: #f3f4f7 }
.hosted main { padding: 1.5rem; border: 1px dashed var(--line); border-radius: 0.6rem; background: #fff }
main, form, section { display: grid; gap: 0.75rem }
.mark { padding: 0.45rem 0.7rem; border-radius: 0.4rem; background: #fff3cf; color: #5c4300; font-size: 13px }
.night .mark { background: #3a3217; color: #f7dc8f }
:focus-visible { outline: 2px solid #6b7fe8; outline-offset: -2px }
h1 { font-size: 1.9rem; line-height: 1.2 }
label { display: grid; gap: 0.25rem; font-weight: 600 }
input, button { width: 100%; padding: 0.6rem 0.75rem; border: 1px solid var(--line); border-radius: 0.45rem;
  background: none; color: inherit; font: inherit }
input { font-weight: 400 }
button { font-weight: 600; cursor: pointer }
button.primary { border-color: transparent; background: #2f4bb5; color: #fff }
a { color: var(--muted); justify-self: center }
[role=alert] { color: var(--alert) }
.row { display: flex; justify-content: space-between; gap: 0.5rem; overflow-wrap: anywhere }
.row > :last-child:not(button) { flex: none }
.cards { display: grid; gap: 0.15rem; padding: 0; color: var(--muted); font-size: 13px }
code { font: 12px/1.55 ui-monospace, monospace; user-select: all }`

export function simulatorPage(look: 'hosted' | 'day' | 'night', content: Child): string {
  const document = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Stripe simulator</title>
        <link rel="icon" href="data:," />
        <style>{raw(STYLE)}</style>
      </head>
      <body class={look}>
        <main>
          <p class="mark">
            <strong>Simulator, not Stripe.</strong> No money moves. Never enter a real card.
          </p>
          {content}
        </main>
      </body>
    </html>
  )
  return `<!doctype html>${document}`
}

export function CardField(): JSX.Element {
  return (
    <>
      <label>
        Card number
        <input
          name="card"
          inputmode="numeric"
          autocomplete="off"
          placeholder="1234 1234 1234 1234"
        />
      </label>
      <ul class="cards" aria-label="Test cards">
        {CARDS.filter(({ label }) => label).map(({ number, label }) => (
          <li class="row">
            <span>{label}</span>
            <code>{number.replace(/\d{4}(?!$)/g, '$& ')}</code>
          </li>
        ))}
      </ul>
    </>
  )
}

export function Challenge(): JSX.Element {
  return (
    <>
      <p>
        <strong>3-D Secure.</strong> The bank asks the cardholder to approve this payment.
      </p>
      <div class="row">
        <button type="submit" name="challenge" value="fail">
          Fail
        </button>
        <button type="submit" name="challenge" value="pass" class="primary">
          Complete
        </button>
      </div>
    </>
  )
}

function formatDay(seconds: number): string {
  return new Date(seconds * 1000).toLocaleDateString('en-US', {
    dateStyle: 'long',
    timeZone: 'UTC',
  })
}

export function describeOrder({
  price,
  quantity,
  trial_end,
  trial_period_days: days,
}: Order): string {
  const { interval, interval_count: count } = price.recurring
  const period = count === 1 ? `per ${interval}` : `every ${count} ${interval}s`
  const rate = `${formatAmount(price.unit_amount * quantity, price.currency)} ${period}`
  if (trial_end) return `Free until ${formatDay(trial_end)}, then ${rate}`
  return days ? `${days} ${days === 1 ? 'day' : 'days'} free, then ${rate}` : rate
}

export function describeStatus({ status, cancel_at, items }: Subscription): string {
  if (cancel_at) return `Cancels on ${formatDay(cancel_at)}`
  const periodEnd = formatDay(items.data[0].current_period_end)
  if (status === 'trialing') return `Trial ends on ${periodEnd}`
  if (status === 'active') return `Renews on ${periodEnd}`
  return status === 'paused' ? 'Paused' : 'A payment is due'
}
