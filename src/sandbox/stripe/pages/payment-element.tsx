import { Hono } from 'hono'
import { raw } from 'hono/html'
import type { Account } from '../model/account.ts'
import { formatAmount } from '../model/amounts.ts'
import type { Intent } from '../model/objects.ts'
import { UNPAID } from '../resources/intent-lifecycle.ts'
import { CardField, Challenge, simulatorPage } from './parts.tsx'
import { submit } from './submit.ts'

const NO_INTENT = {
  type: 'invalid_request_error',
  message: 'The client secret does not match any PaymentIntent of this publishable key.',
}

/** The card form that the stand-in for Stripe.js frames, and the calls that the form makes. */
export function paymentElement(accounts: readonly Account[]): Hono {
  function lookUp({ key, secret = '' }: Record<string, string>): [Account, Intent] | undefined {
    const account = accounts.find(({ publishableKey }) => publishableKey === key)
    const intent = account?.intents.get(secret.replace(/_secret_.*/, ''))
    return account && intent?.client_secret === secret ? [account, intent] : undefined
  }

  return new Hono()
    .get('/elements/payment', (c) => c.html(formPage(c.req.query('theme') === 'night')))

    .post('/elements/refresh', (c) => {
      const [, intent] = lookUp(c.req.query()) ?? []
      if (!intent) return c.json({ error: NO_INTENT })
      if (UNPAID.includes(intent.status))
        return c.json({ amount: formatAmount(intent.amount, intent.currency) })
      const message = `This PaymentIntent has a status of ${intent.status} and cannot be paid.`
      return c.json({ error: { type: 'invalid_request_error', message } })
    })

    .post('/elements/confirm', async (c) => {
      const found = lookUp(c.req.query())
      if (!found) return c.json({ error: NO_INTENT })
      const { intent, error } = submit(found[0], found[1].id, await c.req.parseBody())
      // Stripe.js finds a malformed number itself, and has a type of error for that.
      if (error?.code === 'invalid_number')
        return c.json({ error: { ...error, type: 'validation_error' } })
      if (error) return c.json({ error })
      // A publishable key is shown only part of an intent.
      const { id, object, amount, currency, client_secret, status } = intent
      return c.json({ paymentIntent: { id, object, amount, currency, client_secret, status } })
    })
}

function formPage(isNight: boolean): string {
  return simulatorPage(
    isNight ? 'night' : 'day',
    <>
      <p class="row">
        <span>Amount</span>
        <strong id="amount" />
      </p>
      <section id="card">
        <CardField />
      </section>
      <section id="challenge" hidden>
        <Challenge />
      </section>
      <p role="alert" hidden />
      <script type="module">{raw(SCRIPT)}</script>
    </>,
  )
}

const SCRIPT = `
const $ = (selector) => document.querySelector(selector)
const host = new URLSearchParams(location.search).get('host')
const tell = (message) => parent.postMessage(message, host)

async function post(action, form) {
  try {
    const request = { method: 'POST', body: new URLSearchParams(form) }
    return await (await fetch('/elements/' + action + location.search, request)).json()
  } catch {
    return { error: { type: 'api_connection_error', message: 'The simulator cannot be reached.' } }
  }
}

function showError(error) {
  $('[role=alert]').textContent = error?.message ?? ''
  $('[role=alert]').hidden = !error
}

function showChallenge(isShown) {
  $('#challenge').hidden = !isShown
  $('#card').hidden = isShown
}

const actions = {
  async refresh() {
    const { amount, error } = await post('refresh')
    if (amount) $('#amount').textContent = amount
    return error ? { error } : {}
  },
  async confirm() {
    const result = await post('confirm', { card: $('input').value })
    showError(result.error?.type === 'validation_error' ? result.error : undefined)
    if (result.paymentIntent?.status !== 'requires_action') return result
    showChallenge(true)
    const challenge = await new Promise((resolve) => {
      for (const button of document.querySelectorAll('button')) button.onclick = () => resolve(button.value)
    })
    showChallenge(false)
    return post('confirm', { challenge })
  },
}

addEventListener('message', async ({ source, data, ports }) => {
  if (source === parent && Object.hasOwn(actions, data)) ports[0].postMessage(await actions[data]())
})
const measure = () => tell({ height: Math.ceil(document.body.getBoundingClientRect().height) })
new ResizeObserver(measure).observe(document.body)

const { error } = await actions.refresh()
showError(error)
$('#card').hidden = Boolean(error)
measure()
tell({ event: error ? 'loaderror' : 'ready', error })`
