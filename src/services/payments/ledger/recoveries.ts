import type { Address } from '../../../core/chain.ts'
import { groupBy } from '../../../core/group-by.ts'
import { ledgerOfInvoices } from '../../../db/queries/money-out.ts'
import { lockRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Work } from '../../kernel/context.ts'
import { post } from './post.ts'

type Entry = Row<'ledger'>

/** The debit of each recovery that is booked and has not been reversed. */
export function standingRecoveries(entries: readonly Entry[]): Entry[] {
  const debits = entries.filter(
    ({ kind, account }) => kind === 'recovery' && account === 'treasury',
  )
  return [...groupBy(debits, ({ sourceId }) => sourceId).values()]
    .map((lines) => lines.reduce((a, b) => (a.sequence > b.sequence ? a : b)))
    .filter(({ isReversal }) => !isReversal)
}

/** The chain and the token that a ledger line of a recovery counts. */
export function assetOf({ unit }: Entry): { chain: string; tokenAddress: Address | null } {
  const [chain = '', token = ''] = unit.split(':')
  return { chain, tokenAddress: token === 'native' ? null : token }
}

/** Leaves out the chain's id, which was another if it was not configured at the time. */
export function isSameMove(identity: string, other: string): boolean {
  return identity.slice(identity.indexOf(':')) === other.slice(other.indexOf(':'))
}

/** Takes back what a transaction recovered of one asset, after a reorg. Safe to repeat. */
export async function reverseRecovery(
  work: Work,
  {
    invoiceId,
    txHash,
    tokenAddress,
  }: Pick<Row<'recoveries'>, 'invoiceId' | 'txHash' | 'tokenAddress'>,
): Promise<void> {
  const invoice = await lockRow(work.tx, 'invoices', invoiceId)
  if (!invoice) throw new Error(`There is no invoice ${invoiceId}.`)
  await reverse(
    work,
    invoice,
    (line) => line.txHash === txHash && assetOf(line).tokenAddress === tokenAddress,
  )
}

/** Once a recovered asset is watched, a rescan books the same move as a sweep, which takes its place. */
export function replaceRecovery(
  work: Work,
  invoice: Row<'invoices'>,
  { identity }: Row<'outflows'>,
): Promise<void> {
  return reverse(work, invoice, ({ sourceId }) => isSameMove(sourceId, identity))
}

async function reverse(
  work: Work,
  invoice: Row<'invoices'>,
  isUndone: (line: Entry) => boolean,
): Promise<void> {
  const booked = standingRecoveries(await ledgerOfInvoices(work.tx, [invoice.id]))
  for (const line of booked.filter(isUndone)) {
    const { sourceId: id, symbol: asset, decimals, amount: amountBaseUnits, txHash } = line
    const source = { id, asset, decimals, amountBaseUnits, txHash, ...assetOf(line) }
    await post(work, { kind: 'recovery', source, owner: invoice, isReversal: true })
  }
}
