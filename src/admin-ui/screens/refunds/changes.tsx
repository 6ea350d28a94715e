import type { JSX } from 'hono/jsx/jsx-runtime'
import { isUnsent } from '../../../core/refund.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Field } from '../../parts/fields.tsx'

type Props = { refund: RefundView; isHeld: boolean; isSigned: boolean }

/** The ways off a refund's usual path. */
export function Changes({ refund, isHeld, isSigned }: Props): JSX.Element | null {
  const { status, method, destination } = refund
  const canGiveUp = status === 'sending' && method === 'crypto' && !isSigned
  if (isUnsent(status) ? isHeld : !canGiveUp) return null
  return (
    <div class="actions">
      {isUnsent(status) && method === 'crypto' && (
        <ActionDialog
          action="redirect"
          needs="admin"
          label={destination ? 'Change the address' : 'Enter the address yourself'}
          reason
          confirm="The customer has confirmed this address"
          submit="Save address"
        >
          <Field
            name="destination"
            label="Customer's wallet address"
            autocapitalize="none"
            placeholder="0x…"
            spellcheck={false}
            required
          />
        </ActionDialog>
      )}
      {isUnsent(status) && (
        <ActionDialog
          action="cancel"
          needs="admin"
          label="Cancel refund"
          explanation="The customer gets nothing, and you can open a new refund from the invoice."
          reason
          confirm="Nothing has been sent for it"
          submit="Cancel it"
          tone="danger"
        />
      )}
      {canGiveUp && (
        <ActionDialog
          action="fail"
          needs="admin"
          label="It is not arriving"
          title="Mark the refund as failed"
          explanation="First cancel the transaction in your wallet. If it goes through after you send the refund again, the customer gets both."
          reason
          confirm="The transaction can no longer go through"
          submit="Mark as failed"
          tone="danger"
        />
      )}
    </div>
  )
}
