import type { JSX } from 'hono/jsx/jsx-runtime'
import { type CardStatus, isUnfinished } from '../core/card/machine.ts'
import type { CardPaymentView } from '../services/payments/records/card-payment.ts'
import type { I18n } from './i18n.ts'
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

type Props = { i18n: I18n; payment: CardPaymentView }

export function CardBadge({ i18n, payment: { status } }: Props): JSX.Element {
  return <span class={`badge ${COLOURS[status]}`}>{i18n.text.card.badges[status]}</span>
}

/** How the card payment stands, and the button that starts or resumes it. */
export function CardStep({ checkout: { invoice, card }, i18n }: View): JSX.Element {
  const { cardPayment: payment } = invoice
  const words = i18n.text.card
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
          {words.paymentOf} <strong>{card && i18n.money(card.amount, invoice.currency)}</strong>
        </span>
        {payment && <CardBadge i18n={i18n} payment={payment} />}
      </p>
      {payment && <Reason i18n={i18n} payment={payment} />}
      {isStarted && payment.scheduledAt && (
        <p class="caution">{words.scheduled(i18n.dateTime(payment.scheduledAt))}</p>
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
function Reason({ i18n, payment: { status, error } }: Props): JSX.Element | null {
  if (!error || status === 'canceled') return null
  return (
    <p class={status === 'failed' ? 'note danger' : 'note'} role="alert">
      {i18n.locale.language !== 'en' && `${i18n.text.card.failed} `}
      <span lang="en">{error}</span>
    </p>
  )
}

/** It stands outside the parts of the page that are redrawn, which would empty what has been typed. */
export function CardForm({ checkout, i18n: { text, locale } }: View): JSX.Element {
  return (
    <>
      <form
        class="card-form"
        data-stripe-js={checkout.cardScriptUrl}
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
