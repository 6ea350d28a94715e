// Work that may fail: hold the money, do the work on `order.authorized`, and say how it went.
import { Hono } from 'hono'
import type { Order } from '../../client/index.ts'
import { REPORT } from './catalogue.ts'
import { page, REFRESH, Webhooks } from './layout.tsx'
import { openSale, type Sale, type Shop } from './records.ts'

export function reportRoutes(shop: Shop): Hono {
  /** There is no URL if the card has been authorized meanwhile. */
  async function paymentUrl(sale: Sale, orderId: string): Promise<string> {
    return (await shop.tillwatch.payOrder(orderId)).paymentUrl ?? sale.path
  }

  return new Hono()
    .post('/reports', async (c) => {
      const sale = openSale(shop, '/reports', REPORT)
      const order = await shop.tillwatch.createOrder({
        amount: sale.price,
        currency: 'USD',
        description: sale.name,
        reference: sale.id,
        metadata: { outcome: (await c.req.parseBody()).outcome },
        successUrl: `${shop.url}${sale.path}`,
        cancelUrl: `${shop.url}${sale.path}`,
      })
      return c.redirect(await paymentUrl(sale, order.id), 303)
    })

    .get('/reports/:id', (c) => {
      const sale = shop.sales.get(c.req.param('id'))
      return sale ? c.html(reportPage(sale)) : c.notFound()
    })

    .post('/reports/:id/pay', async (c) => {
      const sale = shop.sales.get(c.req.param('id'))
      if (!sale?.latest) return c.notFound()
      if (sale.latest.status !== 'draft') return c.redirect(sale.path, 303)
      return c.redirect(await paymentUrl(sale, sale.latest.id), 303)
    })
}

/** If this throws the webhook is sent again, and the key makes that harmless. */
export async function writeReport({ tillwatch }: Shop, { id, metadata }: Order): Promise<void> {
  const once = { idempotencyKey: `finish:${id}` }
  // The real work goes here. In this shop the customer has picked how it ends.
  if (metadata.outcome === 'fail') {
    await tillwatch.failOrder(id, { reason: 'The sample was spoilt' }, once)
  } else {
    await tillwatch.completeOrder(id, { reason: 'The report is ready' }, once)
  }
}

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

function reportPage(sale: Sale): string {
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
