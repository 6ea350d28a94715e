import type { JSX } from 'hono/jsx/jsx-runtime'
import type { CustomerView } from '../../../services/accounts/customers.ts'
import { Empty, Panel } from '../../parts/blocks.tsx'
import { Field, Filters } from '../../parts/fields.tsx'
import { type Column, type Paged, Table } from '../../parts/table.tsx'
import { IdLink, Money, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'

export function CustomerLink({
  id,
  reference,
}: Pick<CustomerView, 'id' | 'reference'>): JSX.Element {
  return <IdLink to={`/customers/${id}`} id={id} name={reference} />
}

const COLUMNS: Column<CustomerView>[] = [
  { label: 'Customer', cell: (row) => <CustomerLink {...row} /> },
  { label: 'E-mail', cell: (row) => row.email },
  {
    label: 'Balance',
    kind: 'number',
    cell: ({ balances }) =>
      balances.map(({ available, currency }) => (
        <p>
          <Money amount={available} unit={currency} />
        </p>
      )),
  },
  { label: 'Created', cell: (row) => <Time at={row.createdAt} /> },
]

export const customerListScreen: Screen = {
  path: '/customers',
  needs: 'merchant',
  async show(request) {
    const { reference, cursor } = request.query
    const query = { reference, cursor }
    const customers = await api<Paged<CustomerView>>(request, 'listCustomers', { query })
    const empty = reference ? (
      <Empty icon="search" title="No customer has this reference" />
    ) : (
      <Empty icon="customer" title="No customers yet">
        Create one through the API to give them a balance or a subscription.
      </Empty>
    )
    return {
      title: 'Customers',
      body: (
        <>
          <Filters>
            <Field name="reference" label="Reference" maxlength={200} />
          </Filters>
          <Panel>
            <Table rows={customers} columns={COLUMNS} empty={empty} />
          </Panel>
        </>
      ),
    }
  },
}
