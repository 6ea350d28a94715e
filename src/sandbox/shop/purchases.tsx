// The plainest flow: make an invoice, send the customer to it, and wait for `invoice.paid`.
import { Hono } from 'hono'
import type { NewInvoice } from '../../client/index.ts'
import { PRODUCTS } from './catalogue.ts'
import { page, REFRESH, Webhooks } from './layout.tsx'
import { openSale, type Sale, type Shop } from './records.ts'

/** Gives the link at which the customer pays. */
export async function sendInvoice(
  shop: Shop,
  item: Pick<Sale, 'name' | 'price'>,
  fields: Partial<NewInvoice> = {},
): Promise<string> {
  const sale = openSale(shop, '/orders', item)
  const { checkoutUrl } = await shop.tillwatch.createInvoice(
    {
      amount: sale.price,
      currency: 'USD',
      description: sale.name,
      reference: sale.id,
      successUrl: `${shop.url}${sale.path}`,
      cancelUrl: shop.url,
      ...fields,
    },
    { idempotencyKey: sale.id },
  )
  sale.checkoutUrl = checkoutUrl
  return checkoutUrl
}

export function purchaseRoutes(shop: Shop): Hono {
  return new Hono()
    .post('/buy/:product', async (c) => {
      const product = PRODUCTS.find(({ id }) => id === c.req.param('product'))
      return product ? c.redirect(await sendInvoice(shop, product), 303) : c.notFound()
    })

    .get('/orders/:id', (c) => {
      const sale = shop.sales.get(c.req.param('id'))
      return sale ? c.html(purchasePage(sale)) : c.notFound()
    })
}

function purchasePage(sale: Sale): string {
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
