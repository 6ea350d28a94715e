import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Callout, Panel } from '../../parts/blocks.tsx'
import { useChainName, WalletButtons } from '../../parts/chain.tsx'
import { Field } from '../../parts/fields.tsx'
import { usePage } from '../../parts/page-context.ts'
import { grouped } from '../../parts/values.tsx'

export type SendingProps = {
  refund: RefundView
  hasOperator: boolean
  /** Set while a browser wallet has been asked to pay it, and its answer is not recorded. */
  holdKey: string | null
}

export function Sending({ refund, hasOperator, holdKey }: SendingProps): JSX.Element | null {
  const { viewer, chains } = usePage()
  const { id, version, status, method, destination, tokenAddress, amountBaseUnits } = refund
  if (!viewer.isAdmin || (status !== 'awaiting_send' && status !== 'failed')) return null
  const sum = `${grouped(refund.assetAmount)} ${refund.asset}`
  if (method !== 'crypto') {
    return (
      <Panel title="Send it">
        <ActionForm action="send" confirm={`Return ${sum} to the ${method}`} submit="Send refund" />
      </Panel>
    )
  }
  const chain = chains.get(refund.chain)
  const isHeld = holdKey !== null
  const order = { id, version, isHeld, token: tokenAddress, to: destination, amountBaseUnits }
  return (
    <Panel
      title="Send it"
      hint={
        <>
          Exactly {sum} on {useChainName(refund.chain)}, to <code>{destination}</code>
        </>
      }
    >
      <div class="ways" data-refund={JSON.stringify(order)}>
        {isHeld && <Held holdKey={holdKey} />}
        {!isHeld && hasOperator && (
          <div>
            <h3>From the operator wallet</h3>
            <div class="buttons">
              <ActionDialog
                action="send"
                label="Send from the operator wallet"
                explanation="It pays from its own balance, and the payment cannot be called back."
                confirm={`Send ${sum} to ${destination}`}
                submit="Send refund"
              />
            </div>
          </div>
        )}
        {!isHeld && chain && (
          <div>
            <h3>From a wallet in this browser</h3>
            <WalletButtons chain={chain} />
          </div>
        )}
        <div>
          <h3>Already sent</h3>
          <ActionForm action="record" submit="Record transaction" tone="plain">
            <Field
              name="txHash"
              label="Transaction hash"
              placeholder="0x…"
              spellcheck={false}
              required
            />
          </ActionForm>
        </div>
      </div>
    </Panel>
  )
}

function Held({ holdKey }: { holdKey: string }): JSX.Element {
  return (
    <Callout tone="attention">
      <strong>A wallet was asked to pay this refund, and may have done so.</strong>
      <p>
        Look at its activity and its open requests. If it has paid, record the transaction below.
      </p>
      <div class="buttons">
        <ActionDialog
          action="release"
          subject={holdKey}
          label="Nothing was sent"
          explanation="If the wallet pays after all, the customer can be refunded twice."
          confirm="The wallet shows no transaction and no open request for it"
          submit="Allow sending again"
          tone="danger"
        />
      </div>
    </Callout>
  )
}
