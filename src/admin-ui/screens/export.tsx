import type { JSX } from 'hono/jsx/jsx-runtime'
import { z } from 'zod'
import { invalidField } from '../../core/errors.ts'
import { DAY_MS, isoTime } from '../../core/time.ts'
import { startOfDay } from '../../core/time-zone.ts'
import type { LedgerFilter } from '../../db/queries/ledger.ts'
import { invoicesCsv } from '../../services/back-office/exports/invoices.ts'
import { exportLedger, ledgerCsv } from '../../services/back-office/exports/ledger.ts'
import { Panel } from '../parts/blocks.tsx'
import { Field, Filters } from '../parts/fields.tsx'
import { Link, zoneName } from '../parts/values.tsx'
import { download } from '../shell/download.ts'
import type { DashboardRequest } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'

export const exportScreen: Screen = {
  path: '/export',
  async show({ timeZone }) {
    return {
      title: 'Export',
      subtitle: `CSV files that are safe to open in a spreadsheet. Days are optional, and are in ${zoneName(timeZone)} time.`,
      body: (
        <>
          <Panel
            title="Monthly statement"
            hint="A month's sales and refunds with their totals, to print or to download."
            actions={
              <Link class="button primary" to="/statement">
                Open the statement
              </Link>
            }
          />
          <Panel
            title="Invoices"
            hint="One line for each invoice, with its amounts, its buyer and how it was paid."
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

function filterOf({ merchantId, query, timeZone }: DashboardRequest): LedgerFilter {
  const [first, last] = [dayOf('from', query.from), dayOf('to', query.to)]
  if (first !== undefined && last !== undefined && last < first)
    throw invalidField('to', 'must not be before `from`')
  return {
    merchantId,
    fromMs: first === undefined ? undefined : startIn(timeZone, first),
    beforeMs: last === undefined ? undefined : startIn(timeZone, last + DAY_MS),
  }
}

/** The date's midnight in UTC. */
function dayOf(field: string, date: string | undefined): number | undefined {
  if (date === undefined) return undefined
  if (z.iso.date().safeParse(date).success) return Date.parse(date)
  throw invalidField(field, 'must be a date such as 2026-01-31')
}

/** A date that is typed to mean "always" is beyond the calendar of a time zone, and of any record. */
function startIn(timeZone: string, day: number): number {
  const isFar = day < 0 || day >= Date.UTC(9999)
  return isFar ? day : startOfDay(timeZone, isoTime(day).slice(0, 10))
}
