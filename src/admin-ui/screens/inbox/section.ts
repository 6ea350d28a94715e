import { EXCEPTION_KINDS } from '../../../core/invoice/exceptions.ts'
import { listOpenExceptions } from '../../../services/back-office/dashboard/exceptions.ts'
import { readInbox } from '../../../services/back-office/dashboard/inbox.ts'
import type { QueueEntry } from '../../../services/payments/exceptions/queue.ts'
import type { Form } from '../../shell/form.ts'
import { api, pageRequest } from '../../shell/request.ts'
import type { Action, Section } from '../../shell/screen.ts'
import { alertListScreen } from './alerts.tsx'
import { exceptionListScreen } from './exceptions.tsx'
import { inboxScreen } from './inbox.tsx'

const RESOLVED = {
  keep: 'The money is kept, and the exception is resolved.',
  credit: "The money is in the customer's balance.",
  refund: 'The refund is open.',
  accept: 'The payment is accepted.',
}

/** The fields of `RefundFields`, where one choice gives both the chain and the asset. */
export function refundRequest(form: Form): object {
  const [, chain, asset] = /^(\S+) (.+)$/.exec(form.text('asset') ?? '') ?? []
  return { ...form.pick('reason', 'amount', 'destination', 'customerId'), chain, asset }
}

function resolveBy(action: keyof typeof RESOLVED): Action {
  return async (visit, form) => {
    form.requireConfirmation()
    const { refunds, invoiceId, replacedBy } = await api<QueueEntry>(visit, 'resolveException', {
      id: form.text('subject'),
      body: { action, ...refundRequest(form) },
    })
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

const dismiss: Action = async (visit, form) => {
  await api(visit, 'dismissAlert', { id: form.text('subject'), body: form.pick('reason') })
  return { notice: 'The alert is dismissed.' }
}

export const inboxSection: Section = {
  label: 'Needs attention',
  icon: 'inbox',
  group: 'Overview',
  pages: [
    {
      path: '/',
      show: async ({ context, reader }) => inboxScreen(await readInbox(context, reader)),
      actions: { ...exceptionActions, dismiss },
    },
    {
      path: '/exceptions',
      async show(visit) {
        const { context, merchantId, query } = visit
        const kinds = EXCEPTION_KINDS.filter((kind) => kind === (query.kind ?? kind))
        const open = await listOpenExceptions(context.db, { merchantId, kinds }, pageRequest(visit))
        return exceptionListScreen(open)
      },
      actions: exceptionActions,
    },
    {
      path: '/alerts',
      async show(visit) {
        const { status, cursor } = visit.query
        const route = visit.merchantId ? 'listOwnAlerts' : 'listAlerts'
        return alertListScreen(await api(visit, route, { query: { status, cursor } }))
      },
      actions: { dismiss },
    },
  ],
}
