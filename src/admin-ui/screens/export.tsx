import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { z } from 'zod'
import { invalidField } from '../../core/errors.ts'
import { DAY_MS } from '../../core/time.ts'
import type { LedgerFilter } from '../../db/queries/ledger.ts'
import { invoicesCsv } from '../../services/back-office/exports/invoices.ts'
import { exportLedger, ledgerCsv } from '../../services/back-office/exports/ledger.ts'
import { Panel } from '../parts/blocks.tsx'
import { Field, Filters } from '../parts/fields.tsx'
import type { DashboardRequest } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'
import { HEADERS } from '../shell/site.ts'

const CHUNK_LENGTH = 32 * 1024

export const exportScreen: Screen = {
  path: '/export',
  async show() {
    return {
      title: 'Export',
      subtitle: 'CSV files that are safe to open in a spreadsheet. Dates are in UTC, and optional.',
      body: (
        <>
          <Panel
            title="Invoices"
            hint="One line for each invoice, with its status and its amounts."
          >
            <DownloadForm to="/export/invoices" submit="Download invoices" />
          </Panel>
          <Panel
            title="Ledger"
            hint="One line for each movement of money, valued at the time of payment."
          >
            <DownloadForm to="/export/ledger" submit="Download the ledger" />
          </Panel>
        </>
      ),
    }
  },
}

function DownloadForm(props: { to: string; submit: string }): JSX.Element {
  return (
    <Filters {...props}>
      <Field name="from" type="date" label="First day" />
      <Field name="to" type="date" label="Last day" />
    </Filters>
  )
}

export const ledgerDownload: Screen = {
  path: '/export/ledger',
  show: async (request) =>
    download('ledger', ledgerCsv(exportLedger(request.context.db, filterOf(request)))),
}

export const invoiceDownload: Screen = {
  path: '/export/invoices',
  async show(request) {
    const { merchantId, fromMs: createdFrom, beforeMs: createdBefore } = filterOf(request)
    const filter = { merchantId, createdFrom, createdBefore }
    return download('invoices', invoicesCsv(request.context, filter))
  },
}

function filterOf({ merchantId, query }: DashboardRequest): LedgerFilter {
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
