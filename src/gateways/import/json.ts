import { Tokenizer, TokenParser, TokenType } from '@streamparser/json'
import { Refusal } from '../../core/errors.ts'
import { type Columns, MAX_ROW_LENGTH, type TableRow, unreadable } from './table.ts'

const MAX_DEPTH = 32

/** Keeps a number as it is written, because a 64-bit id does not fit a float. */
class ExactTokenizer extends Tokenizer {
  lastNumber = ''

  protected override parseNumber(text: string): number {
    this.lastNumber = text
    return super.parseNumber(text)
  }
}

/** Reads an array of objects, JSON Lines, or an object around one array. */
export async function* readJson<Column extends string>(
  head: string,
  rest: AsyncIterable<string>,
  columns: Columns<Column>,
): AsyncGenerator<TableRow<Column>[]> {
  const collector = createRowCollector(columns)
  const tokenizer = new ExactTokenizer()
  // With no paths it builds no values, and only checks the grammar.
  const grammar = new TokenParser({ paths: [], keepStack: false, separator: '' })
  let line = 1
  let unfinishedLength = 0

  tokenizer.onToken = (info) => {
    grammar.write(info)
    const { token, value } = info
    const text = token === TokenType.NUMBER ? tokenizer.lastNumber : String(value ?? '')
    collector.take(token, text, line)
    unfinishedLength = 0
  }

  function feed(text: string): TableRow<Column>[] {
    if (unfinishedLength > MAX_ROW_LENGTH)
      throw unreadable(`a value at line ${line} is over 1 MB long`)
    unfinishedLength += text.length
    try {
      for (const part of text.split(/(?<=\n)/)) {
        tokenizer.write(part)
        if (part.endsWith('\n')) line++
      }
    } catch (error) {
      throw error instanceof Refusal ? error : unreadable(`line ${line} is not valid JSON`)
    }
    return collector.rows.splice(0)
  }

  yield feed(head)
  for await (const text of rest) yield feed(text)
  try {
    tokenizer.end()
    grammar.end()
  } catch {
    throw unreadable(`the JSON breaks off at line ${line}`)
  }
  collector.end()
  yield collector.rows
}

/** A JSON value that has begun. Of an object, only the wanted columns are kept. */
type Open<Column extends string> = TableRow<Column> & {
  kind: 'object' | 'array' | 'scalar'
  /** Of an object: the column whose value comes next, or `isAtKey` if a key does. */
  column?: Column
  isAtKey: boolean
  /** An array of rows, or the object around one. */
  hasRows?: boolean
  /** Of an array: its first element that was no row, which counts if a later one is. */
  stray?: Open<Column>
}

export type RowCollector<Column extends string> = {
  rows: TableRow<Column>[]
  take(token: TokenType, text: string, line: number): void
  end(): void
}

/** Picks the rows out of well-formed JSON, a token at a time. */
function createRowCollector<Column extends string>(columns: Columns<Column>): RowCollector<Column> {
  const rows: TableRow<Column>[] = []
  const path: Open<Column>[] = []
  const unseen = new Set(columns.required)
  let count = 0

  const isRowLike = ({ values }: Open<Column>): boolean =>
    columns.required.some((column) => column in values)

  function add({ kind, place, values, fault }: Open<Column>): void {
    for (const column of unseen) if (column in values) unseen.delete(column)
    const cause = kind === 'object' ? fault : 'it is not a JSON object'
    rows.push({ place: { ...place, object: ++count }, values, fault: cause })
  }

  /** An object may have other arrays, such as links: the rows are in the one with their columns. */
  function addWrapped(wrapper: Open<Column>, array: Open<Column>, value: Open<Column>): void {
    if (!array.hasRows && !isRowLike(value)) {
      array.stray ??= value
      return
    }
    if (!array.hasRows) {
      if (wrapper.hasRows) throw unreadable(`line ${array.place.line} begins a second list of rows`)
      wrapper.hasRows = array.hasRows = true
      if (array.stray) add(array.stray)
    }
    add(value)
  }

  function close(value: Open<Column>, text: string): void {
    const [top, parent] = [path[0], path.at(-1)]
    if (!top || !parent) {
      if (value.kind !== 'array' && (!value.hasRows || isRowLike(value))) add(value)
    } else if (parent.column) {
      if (value.kind !== 'scalar') parent.fault = `${parent.column} is an ${value.kind}, not text`
      if (parent.column in parent.values) parent.fault = `${parent.column} is given twice`
      parent.values[parent.column] = text
    } else if (parent.kind === 'array') {
      if (parent === top) add(value)
      else if (path.length === 2 && top.kind === 'object' && !isRowLike(top))
        addWrapped(top, parent, value)
    }
  }

  function take(token: TokenType, text: string, line: number): void {
    const open = path.at(-1)
    const begin = (kind: Open<Column>['kind']): Open<Column> => ({
      kind,
      place: { line },
      values: {},
      isAtKey: kind === 'object',
    })
    if (token === TokenType.LEFT_BRACE || token === TokenType.LEFT_BRACKET) {
      if (path.push(begin(token === TokenType.LEFT_BRACE ? 'object' : 'array')) > MAX_DEPTH)
        throw unreadable(`line ${line} is nested more than ${MAX_DEPTH} deep`)
    } else if (open && (token === TokenType.RIGHT_BRACE || token === TokenType.RIGHT_BRACKET)) {
      path.pop()
      close(open, '')
    } else if (open && (token === TokenType.COMMA || token === TokenType.COLON)) {
      open.isAtKey = token === TokenType.COMMA && open.kind === 'object'
    } else if (open?.isAtKey) {
      open.column = columns.find(text)
      if (!open.column && (path.at(-2)?.kind === 'array' || isRowLike(open))) columns.ignore(text)
    } else close(begin('scalar'), text)
  }

  function end(): void {
    if (count > 0 && unseen.size > 0)
      throw unreadable(`none of its objects has ${[...unseen].join(' or ')}`)
  }

  return { rows, take, end }
}
