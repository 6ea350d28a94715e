import type { JSX } from 'hono/jsx/jsx-runtime'
import { type ExceptionKind, hasMoneyToReturn } from '../../../core/invoice/exceptions.ts'
import type { Permission } from '../../../core/permissions.ts'
import type { OpenException } from '../../../services/back-office/dashboard/inbox.ts'
import type { QueueEntry } from '../../../services/payments/exceptions/queue.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Field } from '../../parts/fields.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { ifNetworkIsDown } from '../../parts/trouble.tsx'
import { grouped, Link } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { DestinationField, RefundFields, refundRequest, SourceField } from '../refunds/fields.tsx'

const RESOLVED = {
  keep: 'The money is kept, and the exception is resolved.',
  credit: "The money is in the customer's balance.",
  refund: 'The refund is open.',
  accept: 'The payment is accepted.',
}

/** The invoice's page has a Refund button too, which is for the sale itself. */
const REFUND_BUTTONS: Partial<Record<ExceptionKind, string>> = {
  overpaid: 'Refund the excess',
  refund_due: 'Refund what is due',
}

function resolveBy(action: keyof typeof RESOLVED): Action {
  return async (request, form) => {
    form.requireConfirmation()
    const resolution = api<QueueEntry>(request, 'resolveException', {
      id: form.text('subject'),
      body: { action, ...refundRequest(form) },
    })
    const { refunds, invoiceId, replacedBy } = await ifNetworkIsDown(
      'nothing was changed',
      resolution,
    )
    if (action === 'accept')
      return { notice: RESOLVED.accept, to: `/invoices/${replacedBy ?? invoiceId}` }
    const opened = action === 'refund' ? refunds.at(-1) : undefined
    return { notice: RESOLVED[action], to: opened && `/refunds/${opened.id}` }
  }
}

export const exceptionActions: Record<string, Action> = {
  keepMoney: resolveBy('keep'),
  creditMoney: resolveBy('credit'),
  acceptMoney: resolveBy('accept'),
  refundMoney: resolveBy('refund'),
}

export const exceptionPermissions: Record<string, Permission> = Object.fromEntries(
  Object.keys(exceptionActions).map((action) => [action, 'admin']),
)

type Props = { exception: OpenException }

const sumOf = ({ money }: OpenException): string => `${grouped(money.amount)} ${money.unit}`

/** What can be done about an exception, as it stands. */
export function Resolutions({ exception }: Props): JSX.Element {
  const { refunds, kind } = exception
  return (
    <>
      {refunds.map((refund) => (
        <Link class="button" to={`/refunds/${refund.id}`}>
          View refund of {inWords([refund])}
        </Link>
      ))}
      {kind === 'underpaid' && <PartPaymentButtons exception={exception} />}
      {exception.isAcceptable && <Accept exception={exception} />}
      {hasMoneyToReturn(kind) && <RefundOrCredit exception={exception} />}
      {kind !== 'underpaid' && <Keep exception={exception} />}
    </>
  )
}

function PartPaymentButtons({ exception }: Props): JSX.Element {
  const { id, invoice } = exception
  return (
    <>
      <ActionDialog
        action="keepMoney"
        needs="admin"
        subject={id}
        label="Accept as paid"
        explanation={`The invoice for ${grouped(invoice.amount)} ${invoice.currency} becomes paid, and the shop is told so.`}
        reason
        confirm={`Accept ${sumOf(exception)} as full payment`}
        submit="Accept as paid"
      />
      <ActionDialog
        action="refundMoney"
        needs="admin"
        subject={id}
        label="Refund"
        title="Cancel and refund"
        explanation="The invoice is cancelled, and a refund is opened for each asset that was paid."
        reason
        confirm={`Return ${sumOf(exception)}`}
        submit="Cancel and refund"
        tone="danger"
      >
        <DestinationField />
      </ActionDialog>
    </>
  )
}

function Accept({ exception }: Props): JSX.Element {
  const { status, amount, currency, paymentLinkId } = exception.invoice
  const isReplaced = status === 'expired' || status === 'cancelled'
  const stock =
    isReplaced && paymentLinkId
      ? " Check its payment link's stock first: this sells one more, even if none is left."
      : ''
  const earlier =
    status === 'cancelled'
      ? ' What it received before it was cancelled is not carried over, so refund or keep that by itself.'
      : ''
  const payee = isReplaced
    ? `an invoice for ${grouped(amount)} ${currency} that replaces this one`
    : 'the invoice'
  return (
    <ActionDialog
      action="acceptMoney"
      needs="admin"
      subject={exception.id}
      label="Accept"
      title="Accept as payment"
      explanation={`The money counts towards ${payee}, at its worth on arrival. If that is enough, the shop is told that it is paid.${earlier}${stock}`}
      reason
      confirm={`Accept ${sumOf(exception)}`}
      submit="Accept the payment"
    />
  )
}

function RefundOrCredit({ exception }: Props): JSX.Element {
  const { id, kind, sources, invoice, customerId, refunds, isCreditable } = exception
  return (
    <>
      {sources.length > 0 && (
        <ActionDialog
          action="refundMoney"
          needs="admin"
          subject={id}
          label={REFUND_BUTTONS[kind] ?? 'Refund this payment'}
          reason
          confirm="Return this money to the customer"
          submit="Open refund"
        >
          <RefundFields sources={sources} currency={invoice.currency} />
        </ActionDialog>
      )}
      {isCreditable && (sources.length > 0 || refunds.some(({ isOwn }) => isOwn)) && (
        <ActionDialog
          action="creditMoney"
          needs="admin"
          subject={id}
          label="Credit"
          title="Credit to a balance"
          explanation="The money is added at once, and its unsent refunds are cancelled."
          reason
          confirm={`Credit ${sumOf(exception)}`}
          submit="Credit balance"
        >
          {sources.length > 1 && <SourceField sources={sources} />}
          <Field
            name="customerId"
            label="Customer id"
            hint="It is on the customer's page, under Customers."
            value={customerId ?? undefined}
            required
          />
        </ActionDialog>
      )}
    </>
  )
}

function Keep({ exception }: Props): JSX.Element {
  const wording = hasMoneyToReturn(exception.kind)
    ? {
        label: 'Keep',
        explanation: 'This is final, and cancels the unsent refunds of this money.',
        confirm: `Keep ${sumOf(exception)}`,
        submit: 'Keep the money',
      }
    : {
        label: 'Resolve',
        explanation: 'The money is gone. This only takes it off the list.',
        confirm: 'It has been dealt with',
        submit: 'Mark as resolved',
      }
  return (
    <ActionDialog action="keepMoney" needs="admin" subject={exception.id} reason {...wording} />
  )
}
