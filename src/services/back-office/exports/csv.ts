import { stringify } from 'csv-stringify/sync'

/** Without it, Excel reads the file in the machine's legacy code page. */
const BYTE_ORDER_MARK = '\uFEFF'

/** Where the list separator is a semicolon, a cell also starts after one, whatever the quotes say. */
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g

/** What a spreadsheet would rewrite as a number: it drops leading zeros, and rounds long ones. */
const FRAGILE_NUMBER = /^\s*(0\d+|[\d.]{12,}|[\d.]+e[+-]?\d+)\s*$/i

const NEGATIVE_NUMBER = /^-\d+(\.\d+)?$/

/**
 * The text of a CSV file that is safe to open in a spreadsheet, a line at a time.
 *
 * @param signed The columns of our own figures, in which a minus sign starts a number.
 */
export async function* spreadsheetCsv<Column extends string>(
  columns: readonly Column[],
  lines: AsyncIterable<Record<Column, string>> | Iterable<Record<Column, string>>,
  signed: readonly Column[] = [],
): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvLine(columns)
  for await (const line of lines) {
    const cells = columns.map((column) => {
      const cell = line[column]
      if (signed.includes(column) && NEGATIVE_NUMBER.test(cell)) return cell
      const text = column === 'reference' ? cell.replace(FRAGILE_NUMBER, "'$&") : cell
      return text.replace(FORMULA_START, "$1'")
    })
    yield csvLine(cells)
  }
}

function csvLine(cells: readonly string[]): string {
  return stringify([cells], { record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ })
}
