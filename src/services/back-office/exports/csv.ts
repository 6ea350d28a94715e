import { stringify } from 'csv-stringify/sync'

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = '\uFEFF'

/** Where the list separator is a semicolon, a cell also starts after one, whatever the quotes say. */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g

/** What a spreadsheet would rewrite as a number: it drops leading zeros, and rounds long ones. */
const FRAGILE_NUMBER = /^\s*(0\d+|[\d.]{12,}|[\d.]+e[+-]?\d+)\s*$/i

/** The text of a CSV file that is safe to open in a spreadsheet, a line at a time. */
export async function* spreadsheetCsv<Column extends string>(
  columns: readonly Column[],
  lines: AsyncIterable<Record<Column, string> & { reference: string }>,
): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvLine(columns)
  for await (const line of lines) {
    const cells: Record<Column, string> = {
      ...line,
      reference: line.reference.replace(FRAGILE_NUMBER, "'$&"),
    }
    yield csvLine(columns.map((column) => cells[column].replace(FORMULA_START, "$1'")))
  }
}

function csvLine(cells: readonly string[]): string {
  return stringify([cells], { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ })
}
