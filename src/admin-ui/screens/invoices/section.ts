import { parse } from '../../../server/run-route.ts'
import { invoiceFilter } from '../../../server/schemas/invoices.ts'
import { listInvoiceLines } from '../../../services/back-office/dashboard/invoices.ts'
import { readStory } from '../../../services/back-office/dashboard/timeline.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import type { RefundView } from '../../../services/payments/records/refund.ts'
import { api } from '../../shell/request.ts'
import type { Action, Section } from '../../shell/screen.ts'
import { exceptionActions, refundRequest } from '../inbox/section.ts'
import { eventPage } from './event-page.ts'
import { invoiceScreen } from './invoice.tsx'
import { invoiceListScreen } from './list.tsx'
import { newLinkScreen } from './new-link.tsx'
import { searchPage } from './search-page.ts'

function decideBy(route: string, notice: string): Action {
  return async (visit, form) => {
    form.requireConfirmation()
    // A blank one is refused. Left out, the API would supply a reason for a cancellation.
    await api(visit, route, { id: visit.id, body: { reason: form.text('reason') ?? '' } })
    return { notice }
  }
}

const refund: Action = async (visit, form) => {
  form.requireConfirmation()
  const body = refundRequest(form)
  const { id } = await api<RefundView>(visit, 'createRefund', { id: visit.id, body })
  return { notice: 'The refund is open.', to: `/refunds/${id}` }
}

const createLink: Action = async (visit, form) => {
  const [seconds, method] = [form.text('expiresInSeconds'), form.text('methods')]
  const body = {
    ...form.pick('amount', 'currency', 'description', 'reference', 'customerEmail'),
    expiresInSeconds: seconds && Number(seconds),
    methods: method && [method],
  }
  const { id } = await api<InvoiceView>(visit, 'createInvoice', { body })
  return { notice: 'The payment link is ready to send.', to: `/invoices/${id}` }
}

export const invoiceSection: Section = {
  label: 'Invoices',
  icon: 'invoice',
  group: 'Payments',
  pages: [
    {
      path: '/invoices',
      async show({ context, merchantId, query }) {
        const { status, reference, createdFrom, createdBefore, cursor } = query
        const asked = { status, reference, createdFrom, createdBefore, cursor, merchantId }
        const filter = parse(invoiceFilter, asked, 'query')
        return invoiceListScreen(await listInvoiceLines(context.db, filter, filter))
      },
    },
    {
      path: '/invoices/new',
      needs: 'merchant',
      show: async () => newLinkScreen(),
      actions: { createLink },
    },
    {
      path: '/invoices/:id',
      show: async ({ context, id, reader }) => invoiceScreen(await readStory(context, id, reader)),
      actions: {
        ...exceptionActions,
        cancel: decideBy('cancelInvoice', 'The invoice is cancelled.'),
        forceComplete: decideBy('forceCompleteInvoice', 'The invoice is paid.'),
        refund,
      },
    },
    eventPage,
    searchPage,
  ],
}
