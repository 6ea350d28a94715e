import type { JSX } from 'hono/jsx/jsx-runtime'
import type { TransactionView } from '../../services/payments/balances/transactions.ts'
import { Amount } from '../amount.tsx'
import type { Reader } from '../i18n.ts'
import type { Shown } from './parts.tsx'

/** Nothing for a customer who has never had a balance: many shops keep none. */
export function Balance({ billing, reader }: Shown): JSX.Element {
  const words = reader.text.billing
  const { balances, transactions } = billing
  return (
    <>
      {balances.length > 0 && (
        <section class="balance">
          <h2>{words.balance}</h2>
          {balances.map(({ available, held, currency }) => (
            <>
              <p class="total">
                <Amount reader={reader} value={available} unit={currency} />
              </p>
              {Number(held) > 0 && (
                <p class="description">{words.held(reader.money(held, currency))}</p>
              )}
            </>
          ))}
        </section>
      )}
      {transactions.length > 0 && (
        <section class="transfers">
          <h2>{words.transactions}</h2>
          <ul>{transactions.map((one) => row(reader, one))}</ul>
        </section>
      )}
    </>
  )
}

function row(reader: Reader, transaction: TransactionView): JSX.Element {
  const { type, purpose, status, amount, currency, createdAt } = transaction
  const words = reader.text.billing
  // A hold is part of the purchase that follows it, and would read as a second charge.
  const hasMoved = purpose !== 'hold' && (status === 'completed' || status === 'refunded')
  const sign = type === 'credit' ? '+' : '−'
  return (
    <li>
      <span>{words.purposes[purpose]}</span>
      <span class={hasMoved ? 'amount' : 'depth'}>
        {hasMoved && sign}
        {reader.money(amount, currency)}
      </span>
      <span class="depth">{reader.day(createdAt)}</span>
      <span class="depth">{words.outcomes[status]}</span>
    </li>
  )
}
