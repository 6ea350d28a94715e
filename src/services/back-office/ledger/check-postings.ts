import { groupBy } from '../../../core/group-by.ts'
import { type Account, POSTINGS, type PostingKind } from '../../../core/ledger.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { balanceIn, type Entry } from './invoice-ledger.ts'

/** Something that the ledger should hold, according to the other tables. */
export type Expected = { kind: PostingKind; unit: string; amountBaseUnits: bigint }

export function checkPostings(entries: readonly Entry[]): string[] {
  return [...groupBy(entries, ({ postingId }) => postingId)].flatMap(([id, rows]) => {
    const fault = faultIn(rows)
    return fault ? `posting ${id} ${fault}` : []
  })
}

/** Compares each account's balance in each asset with what these postings would have left. */
export function checkBalances(entries: readonly Entry[], expected: readonly Expected[]): string[] {
  type Line = { account: Account; unit: string; booked: bigint; due: bigint }
  const lines: Line[] = [
    ...entries.map(({ account, unit, amount }) => ({ account, unit, booked: amount, due: 0n })),
    ...expected.flatMap(({ kind, unit, amountBaseUnits }) => [
      { account: POSTINGS[kind].debit, unit, booked: 0n, due: amountBaseUnits },
      { account: POSTINGS[kind].credit, unit, booked: 0n, due: -amountBaseUnits },
    ]),
  ]
  const accounts = groupBy(lines, ({ account, unit }) => `${account} in ${unit}`)
  return [...accounts].flatMap(([name, own]) => {
    const booked = own.reduce((sum, line) => sum + line.booked, 0n)
    const due = own.reduce((sum, line) => sum + line.due, 0n)
    return booked === due ? [] : `${name} is ${booked} in the ledger, and ${due} by the records`
  })
}

function faultIn(rows: readonly [Entry, ...Entry[]]): string | undefined {
  const [{ kind, unit, isReversal }] = rows
  if (rows.some((row) => row.kind !== kind || row.unit !== unit || row.isReversal !== isReversal))
    return 'mixes kinds or assets'
  const sum = rows.reduce((sum, { amount }) => sum + amount, 0n)
  if (sum !== 0n) return `sums to ${sum}, not to zero`
  if (!Object.hasOwn(POSTINGS, kind)) return `is of the unknown kind "${kind}"`

  const { debit, credit } = POSTINGS[kind]
  const [raised, lowered] = isReversal ? [credit, debit] : [debit, credit]
  const isRight =
    rows.length === 2 &&
    rows.every(({ account, amount }) => account === (amount > 0n ? raised : lowered))
  return isRight ? undefined : `must debit ${raised} and credit ${lowered}`
}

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
