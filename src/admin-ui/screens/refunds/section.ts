import { checkRole } from '../../../server/http/auth.ts'
import { refundMoments } from '../../../services/back-office/dashboard/timeline.ts'
import { readRefund } from '../../../services/payments/refunds/read.ts'
import {
  holdForWallet,
  holdKeyOf,
  releaseHold,
} from '../../../services/payments/refunds/wallet-hold.ts'
import { api } from '../../shell/request.ts'
import type { Action, Section } from '../../shell/screen.ts'
import { refundListScreen } from './list.tsx'
import { refundScreen } from './refund.tsx'

function step(route: string, fields: string[], notice: string): Action {
  return async (visit, form) => {
    checkRole(['admin'], visit.principal)
    form.requireConfirmation()
    await api(visit, route, { id: visit.id, body: form.pick(...fields) })
    return { notice }
  }
}

const actions: Record<string, Action> = {
  send: step('sendRefund', [], 'The refund is on its way.'),
  redirect: step('setRefundDestination', ['destination', 'reason'], 'The destination is set.'),
  cancel: step('cancelRefund', ['reason'], 'The refund is cancelled.'),
  fail: step('failRefund', ['reason'], 'The refund is marked as failed.'),

  async record(visit, form) {
    // Left out, it would have the operator wallet pay.
    const body = { txHash: form.text('txHash') ?? '' }
    await api(visit, 'sendRefund', { id: visit.id, body })
    return { notice: 'The transaction is recorded. The refund completes at full depth.' }
  },
  async hold({ context, id, principal: admin, formKey: key = '' }, form) {
    checkRole(['admin'], admin)
    await holdForWallet(context, id, { admin, key, version: Number(form.text('version')) })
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

export const refundSection: Section = {
  label: 'Refunds',
  icon: 'refund',
  group: 'Payments',
  pages: [
    {
      path: '/refunds',
      async show(visit) {
        const { status, cursor } = visit.query
        return refundListScreen(await api(visit, 'listRefunds', { query: { status, cursor } }))
      },
    },
    {
      path: '/refunds/:id',
      async show({ context, id, reader }) {
        const refund = await readRefund(context, id, reader)
        return refundScreen({
          refund,
          timeline: (await refundMoments(context.db, refund)).reverse(),
          hasOperator: context.operator.wallet !== undefined,
          holdKey: await holdKeyOf(context.db, id),
        })
      },
      actions,
    },
  ],
}
