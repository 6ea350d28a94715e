import { page, Webhooks } from '../layout.tsx'
import type { Sale } from '../records.ts'

const REFRESH = <meta http-equiv="refresh" content="2" />

const REPORT_HEADINGS: Record<string, string> = {
  draft: 'Your report awaits payment',
  in_progress: 'Your report is being written',
  completed: 'Your report is ready',
  failed: 'Your report could not be written',
}

const PAYMENT_NOTES: Record<string, string> = {
  authorized: 'The money is held on your card.',
  paid: 'Your card has been charged.',
}

export function purchasePage(sale: Sale): string {
  const { status = 'created' } = sale.latest ?? {}
  return page(
    <>
      {['created', 'pending', 'partial', 'confirming'].includes(status) && REFRESH}
      <h1>{status === 'paid' ? 'Thank you for your order' : `Your order is ${status}`}</h1>
      <p>
        {sale.name}, {sale.price} USD. <a href={sale.checkoutUrl}>See the invoice</a> or{' '}
        <a href="/">keep shopping</a>.
      </p>
      <Webhooks events={sale.events} />
    </>,
  )
}

export function reportPage(sale: Sale): string {
  const order = sale.latest && 'paymentStatus' in sale.latest ? sale.latest : undefined
  const { status = 'draft', paymentStatus = 'idle' } = order ?? {}
  return page(
    <>
      {(status === 'draft' || paymentStatus === 'authorized') && REFRESH}
      <h1>{REPORT_HEADINGS[status]}</h1>
      <p>
        {sale.name}, {sale.price} USD. {PAYMENT_NOTES[paymentStatus] ?? 'Nothing has been charged.'}{' '}
        <a href="/">Keep shopping</a>.
      </p>
      {sale.latest?.status === 'draft' && (
        <form class="actions" method="post" action={`${sale.path}/pay`}>
          <button type="submit">Go to the payment</button>
        </form>
      )}
      <Webhooks events={sale.events} />
    </>,
  )
}
