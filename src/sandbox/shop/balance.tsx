import type { Customer, Transaction } from '../../client/index.ts'
import { TOP_UP } from './catalogue.ts'
import { Products, page } from './layout.tsx'

const COLUMNS = ['type', 'purpose', 'method', 'status', 'amount'] as const

export function balancePage(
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
