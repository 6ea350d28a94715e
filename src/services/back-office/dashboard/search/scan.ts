import { setImmediate as nextTurn } from 'node:timers/promises'
import type { SearchText } from '../../../../core/search-text.ts'
import type { Session } from '../../../../db/database.ts'
import type { Scope } from '../../../../db/queries/dashboard.ts'
import type { Identified } from '../../../../db/queries/rows.ts'
import { type Batch, newestColumns, payersOf } from '../../../../db/queries/search.ts'

/** No index finds a part of a text, so one search reads at most this many rows of each table. */
export const MAX_ROWS = 250_000
const BATCH_SIZE = 1_000

/** The kinds whose short ids the lists show, and that have no text to search. */
const LISTED_BY_ID = {
  we: 'webhookEndpoints',
  evt: 'events',
  mer: 'merchants',
  key: 'apiKeys',
  exc: 'exceptions',
  plan: 'plans',
  alr: 'alerts',
  otx: 'operatorTransactions',
} as const

/** Matches, newest first. With `resumeAfter`, there are older rows that have not been looked at. */
export type Matches = { ids: string[]; resumeAfter: string | null }

type Reader = (batch: Batch) => Promise<{ id: string; isMatch: boolean }[]>

export function scanInvoices(
  session: Session,
  text: SearchText,
  scope: Scope & { cursor?: string },
): Promise<Matches> {
  const texts = ['reference', 'description', 'customerEmail', 'customerName'] as const
  const keys = text.mayBeHex ? ([...texts, 'address'] as const) : texts
  return scan(scope, async (batch) => {
    const rows = await newestColumns(session, 'invoices', keys, batch)
    const payers = text.mayBeHex
      ? await payersOf(
          session,
          rows.map(({ id }) => id),
        )
      : []
    const paid = new Set(
      payers.flatMap(({ invoiceId, sender, txHash }) =>
        text.shortens(sender) || text.shortens(txHash) ? invoiceId : [],
      ),
    )
    return rows.map((row) => ({
      id: row.id,
      isMatch:
        text.shortens(row.id) ||
        (text.mayBeHex && (paid.has(row.id) || text.shortens(row.address))) ||
        texts.some((key) => text.isIn(row[key])),
    }))
  })
}

/** Everything but invoices. What it finds by id alone may be another merchant's. */
export async function scanOthers(
  session: Session,
  text: SearchText,
  scope: Scope,
): Promise<Matches[]> {
  const reader =
    (name: Identified, keys: string[], matches: (value: string | null) => boolean): Reader =>
    async (batch) => {
      const rows: Record<string, string | null>[] = await newestColumns(
        session,
        name,
        keys as 'id'[],
        batch,
      )
      return rows.map((row) => ({
        id: `${row.id}`,
        isMatch: text.shortens(`${row.id}`) || keys.some((key) => matches(row[key] ?? null)),
      }))
    }
  const readers = [
    reader('paymentLinks', ['description'], text.isIn),
    reader('orders', ['reference', 'description', 'customerEmail'], text.isIn),
    reader('customers', ['reference', 'email'], text.isIn),
    reader('refunds', ['reason'], text.isIn),
  ]
  if (text.mayBeHex) readers.push(reader('refunds', ['txHash', 'destination'], text.shortens))

  const found: Matches[] = []
  for (const read of readers) found.push(await scan(scope, read))
  for (const [prefix, name] of Object.entries(LISTED_BY_ID)) {
    if (!text.mayBeId(prefix)) continue
    found.push(await scan({ ...scope, merchantId: undefined }, reader(name, [], text.shortens)))
  }
  return found
}

/** SQLite answers without waiting, so other requests are given a turn between batches. */
async function scan(
  { merchantId, limit, cursor }: Scope & { cursor?: string },
  read: Reader,
): Promise<Matches> {
  const ids: string[] = []
  let before = cursor
  for (let seen = 0; seen < MAX_ROWS; seen += BATCH_SIZE) {
    const rows = await read({ merchantId, before, limit: BATCH_SIZE })
    for (const { id, isMatch } of rows) if (isMatch) ids.push(id)
    if (ids.length > limit) return { ids: ids.slice(0, limit), resumeAfter: ids[limit - 1] ?? null }
    if (rows.length < BATCH_SIZE) return { ids, resumeAfter: null }
    before = rows.at(-1)?.id
    await nextTurn()
  }
  return { ids, resumeAfter: before ?? null }
}
