import { spreadsheetCsv } from './csv.ts'
import { EXPORT_COLUMNS, type ExportLine } from './ledger.ts'

export function ledgerCsv(lines: AsyncIterable<ExportLine>): AsyncGenerator<string> {
  return spreadsheetCsv(EXPORT_COLUMNS, lines)
}
