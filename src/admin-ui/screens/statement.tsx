import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../core/errors.ts'
import { dateIn, startOfDay } from '../../core/time-zone.ts'
import { loadMerchant } from '../../services/accounts/merchants.ts'
import { linesCsv, totalsCsv } from '../../services/back-office/exports/statement/csv.ts'
import { statementLines } from '../../services/back-office/exports/statement/read.ts'
import { addUp } from '../../services/back-office/exports/statement/totals.ts'
import { Empty, Panel } from '../parts/blocks.tsx'
import { Filters, Select } from '../parts/fields.tsx'
import { grouped, Link, zoneName } from '../parts/values.tsx'
import { download } from '../shell/download.ts'
import type { Screen } from '../shell/screen.ts'
import { LineTable, StatementTotals } from './statement-tables.tsx'

const MAX_LINES_SHOWN = 1_000
const MONTH_NAME = new Intl.DateTimeFormat('en', {
  month: 'long',
  year: 'numeric',
  timeZone: 'UTC',
})

export const statementScreen: Screen = {
  path: '/statement',
  needs: 'merchant',
  async show({ context, merchantId = '', query, timeZone }) {
    const present = monthAt(timeZone, context.clock())
    const { month = present, csv } = query
    if (!/^2\d{3}-(0[1-9]|1[0-2])$/.test(month))
      throw invalidField('month', 'must be a month such as 2026-01')
    const all = statementLines(context.db, {
      merchantId,
      fromMs: startOfDay(timeZone, `${month}-01`),
      beforeMs: startOfDay(timeZone, `${monthAfter(month, 1)}-01`),
    })
    if (csv === 'lines') return download(`statement-${month}`, linesCsv(all, timeZone))
    if (csv === 'totals') return download(`totals-${month}`, totalsCsv(await addUp(all)))
    if (csv) throw invalidField('csv', 'must be "lines" or "totals"')

    const { lines, lineCount, ...totals } = await addUp(all, MAX_LINES_SHOWN)
    const { name, createdAt } = await loadMerchant(context.db, merchantId)
    const months = monthsToChoose(monthAt(timeZone, createdAt), present, month)
    const cut = `These are the first ${grouped(`${lines.length}`)} of ${grouped(`${lineCount}`)}. The totals and the download have them all.`
    return {
      title: `Statement for ${nameOf(month)}`,
      subtitle: `${name} · ${zoneName(timeZone)} time${month < present ? '' : ' · This month is not over yet'}`,
      back: { label: 'Export', to: '/export' },
      actions: <Downloads month={month} />,
      body: (
        <div class="stack statement">
          <Filters submit="Show">
            <Select name="month" label="Month" value={month} options={months} />
          </Filters>
          {lineCount === 0 ? (
            <Panel>
              <Empty icon="invoice" title="No sales or refunds in this month" />
            </Panel>
          ) : (
            <>
              <StatementTotals {...totals} />
              <Panel title="Sales and refunds" hint={lineCount > lines.length && cut}>
                <LineTable lines={lines} />
              </Panel>
            </>
          )}
          <Rules />
        </div>
      ),
    }
  },
}

function Downloads({ month }: { month: string }): JSX.Element {
  return (
    <>
      <button type="button" data-print hidden>
        Print
      </button>
      <Link class="button" to="/statement" query={{ month, csv: 'totals' }}>
        Download totals
      </Link>
      <Link class="button primary" to="/statement" query={{ month, csv: 'lines' }}>
        Download lines
      </Link>
    </>
  )
}

function Rules(): JSX.Element {
  return (
    <Panel title="What is counted">
      <ul class="rules">
        <li>
          A sale is in the month in which it was paid, and a refund in the month in which it
          completed. If a refund is undone later, that is a line in the later month.
        </li>
        <li>
          Sales are paid invoices, captured orders and payments for subscriptions. An invoice that
          was accepted as paid counts what was received, and any more of its price when that comes.
        </li>
        <li>A top-up of a customer's balance is not a sale. What they buy with it is.</li>
        <li>
          Left out: overpayments, money for invoices that were never paid, and refunds of these or
          of top-ups.
        </li>
        <li>
          Not taken off: card disputes, payments that a network later took back, Stripe's fees and
          network fees. The <Link to="/export">ledger</Link> has every movement of money.
        </li>
      </ul>
    </Panel>
  )
}

function monthAt(timeZone: string, ms: number): string {
  return dateIn(timeZone, ms).slice(0, 7)
}

/** @example monthAfter('2026-12', 1) // '2027-01' */
function monthAfter(month: string, count: number): string {
  const date = new Date(month)
  date.setUTCMonth(date.getUTCMonth() + count)
  return date.toISOString().slice(0, 7)
}

function nameOf(month: string): string {
  return MONTH_NAME.format(new Date(month))
}

/** Newest first, and a year of them even for a new shop. */
function monthsToChoose(opened: string, present: string, chosen: string): Record<string, string> {
  const months = [chosen]
  for (let month = present; month >= opened || months.length <= 12; month = monthAfter(month, -1))
    months.push(month)
  return Object.fromEntries(
    months
      .sort()
      .reverse()
      .map((month) => [month, nameOf(month)]),
  )
}
