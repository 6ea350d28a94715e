import { Refusal } from '../../../core/errors.ts'
import { allows } from '../../../core/permissions.ts'
import { checkRole } from '../../../server/http/auth.ts'
import {
  operatorAddress,
  readRefundFunds,
} from '../../../services/back-office/dashboard/evm/operator-funds.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { readRefund } from '../../../services/payments/refunds/read.ts'
import {
  holdForWallet,
  holdKeyOf,
  releaseHold,
} from '../../../services/payments/refunds/wallet-hold.ts'
import { inWords } from '../../parts/operator-wallet.tsx'
import { ifNetworkIsDown } from '../../parts/trouble.tsx'
import { api, type DashboardRequest } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { isSendable, type SendingProps } from './sending.tsx'

function step(route: string, fields: string[], notice: string): Action {
  return async (request, form) => {
    checkRole(['admin'], request.principal)
    form.requireConfirmation()
    const change = api(request, route, { id: request.id, body: form.pick(...fields) })
    await ifNetworkIsDown('nothing was sent or changed', change)
    return { notice }
  }
}

export const refundActions: Record<string, Action> = {
  async send(request, form) {
    await refuseIfOperatorIsShort(request)
    return step('sendRefund', [], 'The refund is on its way.')(request, form)
  },
  redirect: step('setRefundDestination', ['destination', 'reason'], 'The address is saved.'),
  cancel: step('cancelRefund', ['reason'], 'The refund is cancelled.'),
  fail: step('failRefund', ['reason'], 'The refund is marked as failed.'),

  async record(request, form) {
    // Left out, it would have the operator wallet pay.
    const body = { txHash: form.text('txHash') ?? '' }
    await ifNetworkIsDown(
      'the transaction is not recorded yet. Do not send the money again, only its hash',
      api(request, 'sendRefund', { id: request.id, body }),
    )
    return {
      notice: 'The transaction is recorded. The refund is done once the network confirms it.',
    }
  },
  async hold({ context, id, principal: admin, formKey: key = '' }, form) {
    checkRole(['admin'], admin)
    const hold = holdForWallet(context, id, { admin, key, version: Number(form.text('version')) })
    await ifNetworkIsDown('your wallet was not asked to pay', hold)
    return new Response(null, { status: 204 })
  },
  async release({ context, id, principal }, form) {
    checkRole(['admin'], principal)
    form.requireConfirmation()
    await releaseHold(context, id, { admin: principal, key: form.text('subject') ?? '' })
    if (form.data.has('quietly')) return new Response(null, { status: 204 })
    return { notice: 'Nothing was sent. The refund can be sent now.' }
  },
}

/** The API would queue it, and fail it a moment later. A chain that does not answer stops nothing. */
async function refuseIfOperatorIsShort(request: DashboardRequest): Promise<void> {
  const { context, id, readAs } = request
  // That a wallet may have paid it already matters more, and the API says so.
  if (await holdKeyOf(context.db, id)) return
  const refund = await readRefund(context, id, readAs)
  const operator = await operatorFor(request, refund, 0)
  if (!operator?.funds?.lacks.length) return
  const topUp = `${inWords(operator.funds.lacks)} on ${context.chains.get(refund.chain)?.name}`
  throw new Refusal(
    'conflict',
    `Nothing was sent, because the operator wallet has too little. First send it ${topUp}, at ${operator.address}.`,
  )
}

/** The chain is asked only for someone who can send the refund now. */
export async function operatorFor(
  { context, role }: DashboardRequest,
  refund: RefundView,
  maxAgeMs: number,
): Promise<SendingProps['operator']> {
  const address = operatorAddress(context)
  const chain = refund.method === 'crypto' && context.chains.get(refund.chain)
  if (!address || !chain || !isSendable(refund) || !allows(role, 'admin')) return undefined
  return { address, funds: await readRefundFunds(context, chain, refund, maxAgeMs) }
}
