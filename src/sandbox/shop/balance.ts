// A customer with a balance: one invoice tops it up, and others are paid from it as far as it goes.
import { Hono } from 'hono'
import { balancePage } from './balance.tsx'
import { PRODUCTS, TOP_UP } from './catalogue.ts'
import { sendInvoice } from './purchases.tsx'
import type { Shop } from './records.ts'

export async function balanceRoutes(shop: Shop): Promise<Hono> {
  const { tillwatch } = shop
  // Every visitor is this one customer. A real shop makes one for each of its accounts.
  const { id: customerId } = await tillwatch.createCustomer({
    reference: 'visitor',
    email: 'visitor@shop.example',
  })
  const fields = { customerId, successUrl: `${shop.url}/balance` }

  return new Hono()
    .get('/balance', async (c) => {
      const [{ balances }, { data }] = await Promise.all([
        tillwatch.getCustomer(customerId),
        tillwatch.listTransactions(customerId, { limit: 100 }),
      ])
      return c.html(balancePage(balances[0], data))
    })

    .post('/balance/top-up', async (c) =>
      c.redirect(await sendInvoice(shop, TOP_UP, { ...fields, purpose: 'top_up' }), 303),
    )

    .post('/balance/buy/:product', async (c) => {
      const product = PRODUCTS.find(({ id }) => id === c.req.param('product'))
      if (!product) return c.notFound()
      // If the balance covers it, the invoice is paid already and its page is the receipt.
      return c.redirect(await sendInvoice(shop, product, { ...fields, useBalance: true }), 303)
    })
}
