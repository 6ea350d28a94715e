import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Chain } from '../../../core/chain.ts'
import type { RefundFunds } from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Callout, Panel } from '../../parts/blocks.tsx'
import { useChainName } from '../../parts/chain.tsx'
import { Field } from '../../parts/fields.tsx'
import { HowToGetOperator, inWords, TopUp } from '../../parts/operator-wallet.tsx'
import { usePage } from '../../parts/page-context.ts'
import { Restricted } from '../../parts/restricted.tsx'
import { Copyable, grouped } from '../../parts/values.tsx'
import { WalletButtons } from '../../parts/wallets.tsx'

export type SendingProps = {
  refund: RefundView
  /** Its `funds` are unset if the chain did not answer in time. */
  operator: { address: string; funds?: RefundFunds } | undefined
  /** Set while a browser wallet has been asked to pay it, and its answer is not recorded. */
  holdKey: string | null
}

export function isSendable({ status }: RefundView): boolean {
  return status === 'awaiting_send' || status === 'failed'
}

const sumOf = ({ assetAmount, asset }: RefundView): string => `${grouped(assetAmount)} ${asset}`

export function Sending(props: SendingProps): JSX.Element {
  const { refund, holdKey } = props
  const { id, version, method, destination, tokenAddress, amountBaseUnits } = refund
  if (method !== 'crypto') {
    const confirm = `Return ${sumOf(refund)} to the ${method}`
    return (
      <Panel title="Send the money">
        <ActionForm action="send" needs="admin" confirm={confirm} submit="Send refund" />
      </Panel>
    )
  }
  const chain = usePage().chains.get(refund.chain)
  const isHeld = holdKey !== null
  const order = { id, version, isHeld, token: tokenAddress, to: destination, amountBaseUnits }
  return (
    <Panel
      title="Send the money"
      hint={`Exactly ${sumOf(refund)} on ${useChainName(refund.chain)}, to the customer's wallet:`}
    >
      <div class="well">
        <Copyable value={destination ?? ''} label="Customer's wallet" />
      </div>
      <Restricted needs="admin" label="Send refund">
        <div class="ways" data-refund={JSON.stringify(order)}>
          {isHeld && <Held holdKey={holdKey} />}
          {!isHeld && chain && <Ways {...props} chain={chain} />}
          <div>
            <h3>Already sent it?</h3>
            <ActionForm action="record" needs="admin" submit="Record transaction" tone="plain">
              <Field
                name="txHash"
                label="Transaction hash"
                hint="Your wallet's activity shows it, and may call it the transaction id."
                placeholder="0x…"
                spellcheck={false}
                autocapitalize="none"
                required
              />
            </ActionForm>
          </div>
        </div>
      </Restricted>
    </Panel>
  )
}

/** The operator wallet comes first if it can pay as it is. */
function Ways(props: SendingProps & { chain: Chain }): JSX.Element {
  const { operator, chain } = props
  const ways = [
    <div>
      <h3>From the operator wallet</h3>
      <FromOperator {...props} />
    </div>,
    <div>
      <h3>From your own wallet</h3>
      <WalletButtons chain={chain} />
    </div>,
  ]
  return <>{operator && !operator.funds?.lacks.length ? ways : ways.toReversed()}</>
}

function FromOperator({ refund, operator, chain }: SendingProps & { chain: Chain }): JSX.Element {
  if (!operator) {
    return (
      <p class="muted">
        You have none. It is a small wallet on this server that sends a refund with one press.{' '}
        <HowToGetOperator />
      </p>
    )
  }
  const { address, funds } = operator
  const isShort = funds !== undefined && funds.lacks.length > 0
  const has = `This is the small wallet on the server. It pays from its own funds, not from the sale, ${
    funds ? `and has ${inWords(funds.has)}.` : 'and what it has is not known right now.'
  }`
  return (
    <>
      {isShort ? (
        <TopUp sums={funds.lacks} chain={chain} address={address} why={has} />
      ) : (
        <p class="muted">{has}</p>
      )}
      <div class="buttons">
        <ActionDialog
          action="send"
          needs="admin"
          label="Send from the operator wallet"
          isProminent={!isShort}
          explanation={
            isShort
              ? `It can pay only once it has been sent ${inWords(funds.lacks)}.`
              : 'The payment cannot be called back.'
          }
          confirm={`Send ${sumOf(refund)} to ${refund.destination}`}
          submit="Send refund"
        />
      </div>
    </>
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
          needs="admin"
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
