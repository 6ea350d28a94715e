import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { z } from 'zod'
import { invalidField } from '../../core/errors.ts'
import { DAY_MS } from '../../core/time.ts'
import type { LedgerFilter } from '../../db/queries/ledger.ts'
import { invoicesCsv } from '../../services/back-office/exports/invoices.ts'
import { exportLedger } from '../../services/back-office/exports/ledger.ts'
import { ledgerCsv } from '../../services/back-office/exports/ledger-csv.ts'
import type { Visit } from '../shell/request.ts'
import type { Section } from '../shell/screen.ts'
import { HEADERS } from '../shell/site.ts'
import { exportScreen } from './export.tsx'

const CHUNK_LENGTH = 32 * 1024

export const exportSection: Section = {
  label: 'Export',
  icon: 'export',
  group: 'Manage',
  pages: [
    { path: '/export', show: async () => exportScreen() },
    {
      path: '/export/ledger',
      show: async (visit) =>
        download('ledger', ledgerCsv(exportLedger(visit.context.db, filterOf(visit)))),
    },
    {
      path: '/export/invoices',
      async show(visit) {
        const { merchantId, fromMs: createdFrom, beforeMs: createdBefore } = filterOf(visit)
        const filter = { merchantId, createdFrom, createdBefore }
        return download('invoices', invoicesCsv(visit.context, filter))
      },
    },
  ],
}

function filterOf({ merchantId, query }: Visit): LedgerFilter {
  const [fromMs, lastMs] = [startOfDay('from', query.from), startOfDay('to', query.to)]
  if (lastMs === undefined) return { merchantId, fromMs }
  if (fromMs !== undefined && lastMs < fromMs) throw invalidField('to', 'must not be before `from`')
  return { merchantId, fromMs, beforeMs: lastMs + DAY_MS }
}

function startOfDay(field: string, date: string | undefined): number | undefined {
  if (date === undefined) return undefined
  if (z.iso.date().safeParse(date).success) return Date.parse(date)
  throw invalidField(field, 'must be a date such as 2026-01-31')
}

function download(name: string, lines: AsyncIterable<string>): Response {
  const body = Readable.toWeb(Readable.from(inChunks(lines), { objectMode: false }))
  return new Response(body as ReadableStream, {
    headers: {
      ...HEADERS,
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="tillwatch-${name}.csv"`,
    },
  })
}

/** SQLite answers without waiting, so other requests are given a turn between chunks. */
async function* inChunks(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let chunk = ''
  for await (const line of lines) {
    chunk += line
    if (chunk.length < CHUNK_LENGTH) continue
    yield chunk
    chunk = ''
    await nextTurn()
  }
  yield chunk
}
