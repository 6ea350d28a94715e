import type { JSX } from 'hono/jsx/jsx-runtime'
import { Panel } from '../parts/blocks.tsx'
import { Field } from '../parts/fields.tsx'
import { Filters } from '../parts/filters.tsx'
import type { Screen } from '../shell/layout.tsx'

export function exportScreen(): Screen {
  return {
    title: 'Export',
    subtitle: 'CSV files that are safe to open in a spreadsheet. Dates are in UTC, and optional.',
    body: (
      <>
        <Panel title="Invoices" hint="One line for each invoice, with its status and its amounts.">
          <Download to="/export/invoices" submit="Download invoices" />
        </Panel>
        <Panel
          title="Ledger"
          hint="One line for each movement of money, valued at the time of payment."
        >
          <Download to="/export/ledger" submit="Download the ledger" />
        </Panel>
      </>
    ),
  }
}

function Download(props: { to: string; submit: string }): JSX.Element {
  return (
    <Filters {...props}>
      <Field name="from" type="date" label="First day" />
      <Field name="to" type="date" label="Last day" />
    </Filters>
  )
}
