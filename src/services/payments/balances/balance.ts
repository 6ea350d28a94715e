import { type Account, POSTINGS, type PostingKind } from '../../../core/ledger.ts'
import { lockRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { fiatSource, post } from '../ledger/post.ts'

/** A customer's money in one currency. */
export type BalanceKey = { customerId: string; currency: string }

/** Locks the customer until the commit, so the answer stays true. */
export async function lockAvailable(
  work: Work,
  { customerId, currency }: BalanceKey,
): Promise<bigint> {
  return BigInt((await lockCustomer(work, customerId)).balances[currency]?.available ?? 0)
}

type Movement = {
  kind: PostingKind
  amountMinorUnits: bigint
  sourceId: string
  isReversal?: boolean
}

/** The only writer of a balance. It posts to the ledger and keeps the customer's sums in step. */
export async function moveBalance(
  work: Work,
  { customerId, currency }: BalanceKey,
  movement: Movement,
): Promise<void> {
  const { kind, amountMinorUnits, sourceId: id, isReversal } = movement
  if (amountMinorUnits === 0n) return
  const { merchantId, balances } = await lockCustomer(work, customerId)
  const { debit, credit } = POSTINGS[kind]
  const signed = isReversal ? -amountMinorUnits : amountMinorUnits

  // These accounts are what the merchant owes, so a credit raises them.
  const after = (account: Account, before = '0'): string => {
    const sum =
      BigInt(before) + (account === credit ? signed : 0n) - (account === debit ? signed : 0n)
    if (sum < 0n) throw new Error(`${kind} would overdraw ${account} of ${customerId}.`)
    return `${sum}`
  }
  const { available, held } = balances[currency] ?? {}
  const sums = {
    available: after('customer_available', available),
    held: after('customer_held', held),
  }
  await updateRow(work.tx, 'customers', customerId, { balances: { ...balances, [currency]: sums } })

  const source = fiatSource('balance', id, currency, amountMinorUnits)
  await post(work, { kind, source, owner: { merchantId, customerId }, isReversal })
}

async function lockCustomer({ tx }: Work, id: string): Promise<Row<'customers'>> {
  const customer = await lockRow(tx, 'customers', id)
  if (!customer) throw new Error(`There is no customer ${id}.`)
  return customer
}
