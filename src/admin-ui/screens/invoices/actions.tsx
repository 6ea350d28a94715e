import type { JSX } from 'hono/jsx/jsx-runtime'
import { wantsMoney } from '../../../core/invoice/machine.ts'
import type { Permission } from '../../../core/permissions.ts'
import type { InvoiceDetail } from '../../../services/back-office/dashboard/timeline.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { ifNetworkIsDown } from '../../parts/trouble.tsx'
import { grouped } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { RefundFields, refundRequest } from '../refunds/fields.tsx'

function decideBy(route: string, notice: string): Action {
  return async (request, form) => {
    form.requireConfirmation()
    // A blank one is refused. Left out, the API would supply a reason for a cancellation.
    const body = { reason: form.text('reason') ?? '' }
    await ifNetworkIsDown('nothing was changed', api(request, route, { id: request.id, body }))
    return { notice }
  }
}

const refund: Action = async (request, form) => {
  form.requireConfirmation()
  const body = refundRequest(form)
  const { id } = await ifNetworkIsDown(
    'no refund was opened',
    api<RefundView>(request, 'createRefund', { id: request.id, body }),
  )
  return { notice: 'The refund is open.', to: `/refunds/${id}` }
}

export const invoiceActions: Record<string, Action> = {
  cancel: decideBy('cancelInvoice', 'The invoice is cancelled.'),
  forceComplete: decideBy('forceCompleteInvoice', 'The invoice is paid.'),
  refund,
}

export const invoicePermissions: Record<string, Permission> = {
  cancel: 'sell',
  forceComplete: 'admin',
  refund: 'admin',
}

export function InvoiceButtons({ invoice, sources }: InvoiceDetail): JSX.Element {
  const { status, currency } = invoice
  const received = `${grouped(invoice.amountReceived)} ${currency}`
  const isRefundable = sources.length > 0 && ['paid', 'cancelled', 'refunded'].includes(status)
  return (
    <>
      {wantsMoney(status) && (
        <ActionDialog
          action="cancel"
          needs={status === 'partial' ? 'manage' : 'sell'}
          label="Cancel invoice"
          explanation={
            status === 'partial'
              ? `A refund is opened for the ${received} that has arrived.`
              : 'Its link stops asking for money.'
          }
          reason
          confirm="I know that this cannot be undone"
          submit="Cancel it"
          tone="danger"
        />
      )}
      {status === 'partial' && (
        <ActionDialog
          action="forceComplete"
          needs="admin"
          label="Accept as paid"
          isProminent
          explanation={`The missing ${grouped(invoice.amountDue)} ${currency} is waived, and the shop is told that the invoice is paid.`}
          reason
          confirm={`Accept ${received} as full payment`}
          submit="Accept as paid"
        />
      )}
      {isRefundable && (
        <ActionDialog
          action="refund"
          needs="admin"
          label="Refund"
          explanation="Money goes back the way it came. A card or a balance is refunded at once, and crypto when you send it."
          reason
          confirm="Return this money to the customer"
          submit="Open refund"
        >
          <RefundFields sources={sources} currency={currency} />
        </ActionDialog>
      )}
    </>
  )
}
