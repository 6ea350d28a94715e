import type { JSX } from 'hono/jsx/jsx-runtime'
import { EXCEPTION_KINDS } from '../../../core/invoice/exceptions.ts'
import {
  listOpenExceptions,
  type OpenException,
} from '../../../services/back-office/dashboard/inbox.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { KIND_LABELS, toneOf } from '../../parts/exceptions.ts'
import { Tabs } from '../../parts/fields.tsx'
import { inWords } from '../../parts/operator-wallet.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { Badge, grouped, Money, Time } from '../../parts/values.tsx'
import { pageRequest } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'
import { InvoiceName } from '../invoices/list.tsx'
import { exceptionActions, exceptionPermissions, Resolutions } from '../invoices/resolutions.tsx'

const COLUMNS: Column<OpenException>[] = [
  { label: 'Invoice', cell: ({ invoice }) => <InvoiceName invoice={invoice} /> },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ kind, money, invoice, refunds }) => (
      <>
        <Money {...money} />
        {kind === 'underpaid' && <small>of {grouped(invoice.amount)}</small>}
        {refunds.length > 0 && <small>{inWords(refunds)} being refunded</small>}
      </>
    ),
  },
  {
    label: 'What happened',
    cell: ({ kind, lapsesAt }) => (
      <div class="name">
        <span>
          <Badge status={KIND_LABELS[kind]} tone={toneOf(kind)} />
        </span>
        {lapsesAt && (
          <small>
            Holds its item until <Time at={lapsesAt} />
          </small>
        )}
      </div>
    ),
  },
  { label: 'Since', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { label: 'Actions', kind: 'actions', cell: (row) => <Resolutions exception={row} /> },
]

export function ExceptionTable(props: {
  rows: OpenException[] | Paged<OpenException>
}): JSX.Element {
  return (
    <Table
      name="exceptions"
      rows={props.rows}
      columns={COLUMNS}
      merchantOf={({ invoice }) => invoice.merchantId}
      empty={<Empty icon="check" title="No payments to review" />}
    />
  )
}

export const exceptionListScreen: Screen = {
  path: '/exceptions',
  async show(request) {
    const { context, merchantId, query } = request
    const kinds = EXCEPTION_KINDS.filter((kind) => kind === (query.kind ?? kind))
    const filter = { merchantId, kinds }
    const exceptions = await listOpenExceptions(context.db, filter, pageRequest(request))
    return {
      title: 'Payments to review',
      back: { label: 'Home', to: '/' },
      body: (
        <>
          <Tabs name="kind" values={Object.keys(KIND_LABELS)} labels={KIND_LABELS} />
          <Panel>
            <ExceptionTable rows={exceptions} />
          </Panel>
        </>
      ),
    }
  },
  actions: exceptionActions,
  permissions: exceptionPermissions,
}
