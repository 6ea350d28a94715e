import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatMoney } from '../../core/currencies.ts'
import { HOUR_MS, MINUTE_MS } from '../../core/time.ts'
import type { Listing } from '../../services/payments/links/buy.ts'
import { fieldsOf } from '../../services/payments/links/form.ts'
import { HOLD_MS, type Obstacle } from '../../services/payments/links/stock.ts'
import { type Page, renderDocument, renderMessage } from '../document.tsx'
import type { I18n } from '../i18n.ts'
import { Amount, Brand, Status } from '../parts.tsx'
import { Fields, type FieldsProps } from './fields.tsx'
import { linkTexts } from './texts/all.ts'

export type LinkPage = Listing &
  FieldsProps & {
    /** The form was refused by a rate limit, which lasts this long. */
    waitMs?: number
    /** The form was refused because there is no way to pay. */
    isUnpayable?: boolean
  }

export function renderLink(page: LinkPage): Page {
  const { i18n, link, branding, allowedOrigins, obstacle } = page
  const { amountMinorUnits: price, currency } = link
  return renderDocument(
    { i18n, branding, allowedOrigins, title: i18n.text.checkout.title(branding.name) },
    <>
      <header class="summary">
        <Brand branding={branding} />
        <p class={price === null ? 'headline offered' : 'description'}>{link.description}</p>
        {price !== null && (
          <p class="total">
            <Amount i18n={i18n} value={formatMoney(price, currency)} unit={currency} />
          </p>
        )}
      </header>
      <main>
        {obstacle ? (
          <div id="step">
            <Closed {...page} obstacle={obstacle} />
          </div>
        ) : (
          <Form {...page} />
        )}
      </main>
    </>,
  )
}

export function renderMissingLink(i18n: I18n): Page {
  return renderMessage(i18n, linkTexts(i18n).missing)
}

export function renderTooMany(i18n: I18n, waitMs: number): Page {
  const { wait, tooMany } = linkTexts(i18n)
  return renderMessage(i18n, [wait, tooMany(timeToWait(i18n, waitMs))], 'attention')
}

function Form(page: LinkPage): JSX.Element {
  const { i18n, link, branding, waitMs, isUnpayable } = page
  const words = linkTexts(i18n)
  const isFree = link.amountMinorUnits === 0n
  const hasFields = fieldsOf(link).length > 0
  const refusal = waitMs
    ? words.tooMany(timeToWait(i18n, waitMs))
    : isUnpayable && words.unpayable(branding.name)
  const heading = link.amountMinorUnits === null ? 'namePrice' : hasFields ? 'details' : 'ready'
  return (
    <form class="buy" method="post">
      <h1>{words.headings[heading]}</h1>
      {refusal && (
        <p class="note danger" role="alert">
          {refusal}
        </p>
      )}
      <Fields {...page} />
      <button class="button" type="submit">
        {isFree ? words.submitFree : words.submit}
      </button>
      <p class="caution">
        {isFree ? words.free : words.next}{' '}
        {!isFree && link.maxPayments !== null && words.hold(timeToWait(i18n, HOLD_MS))}
      </p>
    </form>
  )
}

function Closed({ i18n, branding, obstacle }: LinkPage & { obstacle: Obstacle }): JSX.Element {
  const words = linkTexts(i18n)
  switch (obstacle.kind) {
    case 'off':
      return <Status tone="ended" words={words.off(branding.name)} />
    case 'soldOut':
      return <Status tone="ended" words={words.soldOut} />
    case 'held':
      return (
        <>
          <Status tone="waiting" words={words.held} />
          <a class="button quiet" href="?">
            {words.tryAgain}
          </a>
        </>
      )
    case 'yours':
      return (
        <>
          <Status tone="waiting" words={words.yours} />
          <a class="button" href={`../pay/${obstacle.invoice.id}`}>
            {words.submit}
          </a>
        </>
      )
    case 'paused': {
      const message = words.paused(timeToWait(i18n, obstacle.waitMs))
      return <Status tone="attention" words={[words.wait, message]} />
    }
  }
}

function timeToWait(i18n: I18n, ms: number): string {
  if (ms > 2 * HOUR_MS) return i18n.count(Math.ceil(ms / HOUR_MS), 'hour')
  return i18n.count(Math.ceil(ms / MINUTE_MS), 'minute')
}
