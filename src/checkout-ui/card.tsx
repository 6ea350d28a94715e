import type { JSX } from 'hono/jsx/jsx-runtime'
import { type CardStatus, isUnfinished } from '../core/card/machine.ts'
import type { CardPaymentView } from '../services/payments/records/card-payment.ts'
import type { Reader } from './i18n.ts'
import type { View } from './view.ts'

const COLOURS: Record<CardStatus, string> = {
  pending_intent: 'yellow',
  pending: 'yellow',
  succeeded: 'green',
  failed: 'red',
  canceled: 'grey',
  refund_pending: 'yellow',
  refunded: 'grey',
}

/** The regional forms of our languages that Stripe.js has. */
const STRIPE_REGIONS = ['en-GB', 'es-419', 'fr-CA', 'pt-BR']

type Props = { reader: Reader; payment: CardPaymentView }

export function CardBadge({ reader, payment: { status } }: Props): JSX.Element {
  return <span class={`badge ${COLOURS[status]}`}>{reader.text.card.badges[status]}</span>
}

/** How the card payment stands, and the button that starts or resumes it. */
export function CardStep({ checkout: { invoice, card }, reader }: View): JSX.Element {
  const { cardPayment: payment } = invoice
  const words = reader.text.card
  const isStarted = payment !== null && isUnfinished(payment.status)
  return (
    <div
      class="card-step"
      data-client-secret={card?.clientSecret}
      data-publishable-key={card?.publishableKey}
      data-amount={card?.amount}
      data-card-status={payment?.status}
    >
      <p class="card-line">
        <span>
          {words.paymentOf} <strong>{card && reader.money(card.amount, invoice.currency)}</strong>
        </span>
        {payment && <CardBadge reader={reader} payment={payment} />}
      </p>
      {payment && <Reason reader={reader} payment={payment} />}
      {isStarted && payment.scheduledAt && (
        <p class="caution">{words.scheduled(reader.moment(payment.scheduledAt))}</p>
      )}
      <button
        type="button"
        class="button"
        id="card-start"
        data-card-action="start"
        data-needs-script={card?.isCanceling ? undefined : ''}
        disabled
      >
        {isStarted ? words.resume : words.start}
      </button>
      <noscript>
        <p class="note">{words.needsScript}</p>
      </noscript>
    </div>
  )
}

/** Stripe gives the server its reasons in English only. */
function Reason({ reader, payment: { status, error } }: Props): JSX.Element | null {
  if (!error || status === 'canceled') return null
  return (
    <p class={status === 'failed' ? 'note danger' : 'note'} role="alert">
      {reader.locale.language !== 'en' && `${reader.text.card.failed} `}
      <span lang="en">{error}</span>
    </p>
  )
}

/** It stands outside the parts of the page that are redrawn, which would empty what has been typed. */
export function CardForm({ checkout, reader: { text, locale } }: View): JSX.Element {
  return (
    <>
      <form
        class="card-form"
        data-stripe-js={checkout.stripeJsUrl}
        data-card-path={`${checkout.invoice.id}/card`}
        data-locale={STRIPE_REGIONS.includes(locale.tag) ? locale.tag : locale.language}
        hidden
      >
        <div data-payment-element />
        <button type="submit" class="button">
          {text.card.confirm}
        </button>
        <button type="button" data-card-action="cancel">
          {text.card.cancel}
        </button>
      </form>
      <p class="note danger" role="alert" data-card-error={text.card.trouble} hidden />
    </>
  )
}
