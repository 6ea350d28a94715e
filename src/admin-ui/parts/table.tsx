import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { HistoryView } from '../../services/kernel/audit.ts'
import { Panel } from './blocks.tsx'
import { usePage } from './page-context.ts'
import { Badge, MerchantName, Time, words } from './values.tsx'

export type Paged<Row> = { data: readonly Row[]; nextCursor: string | null }

export type Column<Row> = {
  label: string
  cell(row: Row): Child
  /** `number` and `actions` are set to the right, and `actions` has no visible heading. */
  kind?: 'number' | 'actions'
}

type TableProps<Row> = {
  rows: readonly Row[] | Paged<Row>
  columns: readonly Column<Row>[]
  /** Adds a column that names the merchant, while an admin looks at all of several. */
  merchantOf?(row: Row): string
  empty?: Child
  /** A class, for widths of its own. */
  name?: string
}

/** On a phone each row becomes a card. A page of rows gets links that set `cursor`. */
export function Table<Row>({
  rows,
  merchantOf,
  empty,
  name,
  ...props
}: TableProps<Row>): JSX.Element {
  const { merchant, merchants } = usePage()
  const data = 'data' in rows ? rows.data : rows
  const columns = [...props.columns]
  if (merchantOf && !merchant && merchants.length > 1) {
    const cell = (row: Row): Child => <MerchantName id={merchantOf(row)} />
    columns.splice(-1, 0, { label: 'Merchant', cell })
  }
  return (
    <div class={name ? `table ${name}` : 'table'}>
      {data.length === 0 ? (
        empty
      ) : (
        <table>
          <thead>
            <tr>
              {columns.map(({ label, kind }) => (
                <th scope="col" class={kind && `is-${kind}`}>
                  <span>{label}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {data.map((row) => (
              <tr>
                {columns.map(({ label, kind, cell }) => (
                  <td class={kind && `is-${kind}`} data-label={label}>
                    <div>{cell(row)}</div>
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {'data' in rows && <Paging nextCursor={rows.nextCursor} />}
    </div>
  )
}

function Paging({ nextCursor }: { nextCursor: string | null }): JSX.Element | null {
  const { href, path, query } = usePage()
  if (!nextCursor && !query.cursor) return null
  return (
    <div class="paging">
      {query.cursor && (
        <a class="button" href={href(path, { ...query, cursor: undefined })}>
          First page
        </a>
      )}
      {nextCursor && (
        <a class="button" rel="next" href={href(path, { ...query, cursor: nextCursor })}>
          Next page
        </a>
      )}
    </div>
  )
}

export type Change = Omit<HistoryView, 'to'> & { to: string | null }

const HISTORY_COLUMNS: Column<Change>[] = [
  {
    label: 'Status',
    // An order's status is a pair: its work, and its payment.
    cell: ({ to }) => (
      <span class="actions">
        {(to ?? 'none').split('/').map((status) => (
          <Badge status={status} />
        ))}
      </span>
    ),
  },
  { label: 'Reason', cell: (row) => row.reason },
  { label: 'By', cell: (row) => words(row.actor) },
  { label: 'Time', cell: (row) => <Time at={row.at} /> },
]

export function History({ title, rows }: { title: string; rows: readonly Change[] }): JSX.Element {
  return (
    <Panel title={title}>
      <Table rows={rows} columns={HISTORY_COLUMNS} />
    </Panel>
  )
}
