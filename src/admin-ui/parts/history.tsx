import type { JSX } from 'hono/jsx/jsx-runtime'
import type { HistoryView } from '../../services/kernel/transition.ts'
import { Panel } from './blocks.tsx'
import { type Column, Table } from './table.tsx'
import { Badge, Time, words } from './values.tsx'

export type Change = Omit<HistoryView, 'to'> & { to: string | null }

const COLUMNS: Column<Change>[] = [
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
      <Table rows={rows} columns={COLUMNS} />
    </Panel>
  )
}
