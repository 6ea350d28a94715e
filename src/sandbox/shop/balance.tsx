// A customer with a balance: one invoice tops it up, and others are paid from it as far as it goes.

import { Hono } from 'hono'
import type { Customer, Transaction } from '../../client/index.ts'
import { PRODUCTS, TOP_UP } from './catalogue.ts'
import { Products, page } from './layout.tsx'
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

const COLUMNS = ['type', 'purpose', 'method', 'status', 'amount'] as const

function balancePage(
  balance: Customer['balances'][number] | undefined,
  transactions: readonly Transaction[],
): string {
  return page(
    <>
      <h1>Your balance is {balance?.available ?? '0.00'} USD</h1>
      <p>
        {Number(balance?.held) > 0 &&
          `Another ${balance?.held} USD is held for an unpaid invoice. `}
        Whatever it does not cover, you pay by card or in crypto. <a href="/">Back to the shop</a>.
      </p>
      <form class="actions" method="post" action="/balance/top-up">
        <button type="submit">Top up {TOP_UP.price} USD</button>
      </form>
      <h2>Pay from it</h2>
      <Products action="/balance/buy" verb="Spend" />
      <h2>Transactions</h2>
      {transactions.length === 0 ? (
        <p>None yet.</p>
      ) : (
        <table>
          <thead>
            <tr>
              {COLUMNS.map((column) => (
                <th>{column}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {transactions.map((transaction) => (
              <tr>
                {COLUMNS.map((column) => (
                  <td>{transaction[column]}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </>,
  )
}
