import { formatMoney } from '../../../../core/currencies.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { isoTime } from '../../../../core/time.ts'
import { dateIn } from '../../../../core/time-zone.ts'
import { spreadsheetCsv } from '../csv.ts'
import type { StatementLine } from './line.ts'
import type { Totals } from './totals.ts'

const LINE_COLUMNS = [
  'date',
  'time',
  'kind',
  'currency',
  'amount',
  'method',
  'asset',
  'network',
  'asset_amount',
  'transaction',
  'sale',
  'refund',
  'reference',
  'description',
] as const

const TOTAL_COLUMNS = [
  'by',
  'unit',
  'method',
  'network',
  'count',
  'sales',
  'refunds',
  'net',
] as const

/** The totals are a file of their own, so that a column of this one can be added up. */
export function linesCsv(
  lines: AsyncIterable<StatementLine>,
  timeZone: string,
): AsyncGenerator<string> {
  async function* rows(): AsyncGenerator<Record<(typeof LINE_COLUMNS)[number], string>> {
    for await (const { at, kind, sale, onChain, ...line } of lines) {
      yield {
        date: dateIn(timeZone, at),
        time: isoTime(at),
        kind,
        currency: sale.currency,
        amount: formatMoney(line.amountMinorUnits, sale.currency),
        method: line.method,
        asset: onChain?.asset ?? '',
        network: onChain?.chain ?? '',
        asset_amount: onChain ? formatTrimmed(onChain.amountBaseUnits, onChain.decimals) : '',
        transaction: line.transaction ?? '',
        sale: sale.id,
        refund: line.refundId ?? '',
        reference: sale.reference ?? '',
        description: sale.description ?? '',
      }
    }
  }
  return spreadsheetCsv(LINE_COLUMNS, rows(), ['amount', 'asset_amount'])
}

export function totalsCsv({ byCurrency, byMethod, byAsset }: Totals): AsyncGenerator<string> {
  const groups = { currency: byCurrency, method: byMethod, asset: byAsset }
  const rows = Object.entries(groups).flatMap(([by, totals]) =>
    totals.map(({ method = '', chain: network = '', count, ...amounts }) => ({
      ...amounts,
      by,
      method,
      network,
      count: `${count}`,
    })),
  )
  return spreadsheetCsv(TOTAL_COLUMNS, rows, ['count', 'sales', 'refunds', 'net'])
}
