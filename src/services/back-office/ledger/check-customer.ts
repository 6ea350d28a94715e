import type { Row } from '../../../db/schema/tables.ts'
import { checkPostings } from './check-postings.ts'
import { balanceIn, type Entry } from './invoice-ledger.ts'

export type CustomerLedger = Row<'customers'> & { entries: Entry[] }

/** A balance is the ledger's accounts added up, and is never below zero. */
export function checkCustomer({ id, balances, entries }: CustomerLedger): string[] {
  const currencies = new Set([...Object.keys(balances), ...entries.map(({ symbol }) => symbol)])
  const differences = [...currencies].flatMap((currency) =>
    (['available', 'held'] as const).flatMap((part) => {
      const booked = -balanceIn(entries, `customer_${part}`, `fiat:${currency}`)
      const shown = BigInt(balances[currency]?.[part] ?? 0)
      if (booked === shown && booked >= 0n) return []
      return `${part} ${currency} is ${booked} in the ledger, and ${shown} on the customer`
    }),
  )
  return [...checkPostings(entries), ...differences].map((problem) => `${id}: ${problem}`)
}
