import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../../../core/refund.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { Callout, ReloadOnChange } from '../../parts/blocks.tsx'
import { TxLink } from '../../parts/chain.tsx'
import { Cause } from '../../parts/trouble.tsx'
import { grouped } from '../../parts/values.tsx'

const STAGES = ['Get the address', 'Send the money', 'Confirmation']

const CURRENT_STAGE: Partial<Record<RefundStatus, number>> = {
  awaiting_destination: 0,
  awaiting_send: 1,
  failed: 1,
  sending: 2,
  completed: STAGES.length,
}

type Props = {
  refund: RefundView
  /** What the operator wallet's transaction is waiting for, if it is held up. */
  obstacle: string | null
}

/** Where a refund stands. The page follows it for as long as the next move is not the owner's. */
export function Progress({ refund, obstacle }: Props): JSX.Element {
  const { status, method, txHash, version } = refund
  const current = method === 'crypto' ? CURRENT_STAGE[status] : undefined
  return (
    <>
      {current !== undefined && (
        <ol class="stages" aria-label="Progress">
          {STAGES.map((stage, index) => (
            <li class={index < current ? 'done' : undefined} aria-current={index === current}>
              {stage}
            </li>
          ))}
        </ol>
      )}
      <Outcome refund={refund} obstacle={obstacle} />
      {(status === 'awaiting_destination' || status === 'sending') && (
        <ReloadOnChange state={`${version} ${txHash} ${obstacle}`} />
      )}
    </>
  )
}

function Outcome({ refund, obstacle }: Props): JSX.Element | null {
  const { status, method, chain, txHash, error } = refund
  const sum = `${grouped(refund.assetAmount)} ${refund.asset}`
  const payee = `the customer's ${method === 'crypto' ? 'wallet' : method}`
  const transaction = txHash && (
    <span>
      Transaction <TxLink chain={chain} hash={txHash} />
    </span>
  )
  if (status === 'completed') {
    return (
      <Callout tone="success">
        <strong>
          {sum} was sent to {payee}.
        </strong>
        {transaction}
      </Callout>
    )
  }
  if (status === 'sending') {
    const trouble = obstacle ?? error
    return (
      <Callout tone={trouble ? 'attention' : 'waiting'}>
        <strong>
          {sum} is {trouble ? 'held up on' : 'on'} its way to {payee}.
        </strong>
        {trouble && (
          <div>
            <Cause text={trouble} />
          </div>
        )}
        <span>Do not send it again. You can leave this page.</span>
        {transaction}
      </Callout>
    )
  }
  if (!error) return null
  return (
    <Callout tone="danger">
      {status === 'failed' && <strong>The last attempt failed.</strong>}
      <div>
        <Cause text={error} />
      </div>
    </Callout>
  )
}
