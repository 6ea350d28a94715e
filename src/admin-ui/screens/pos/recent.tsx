import type { JSX } from 'hono/jsx/jsx-runtime'
import { SALE_REFERENCE } from '../../../services/back-office/dashboard/point-of-sale.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Badge, Link, Money, Time } from '../../parts/values.tsx'
import { takenBack } from './verdict.ts'

export function RecentSales({ sales }: { sales: readonly InvoiceView[] }): JSX.Element {
  if (sales.length === 0) return <Panel title="Recent sales" hint="There are none yet." />
  const all = (
    <Link to="/invoices" query={{ reference: SALE_REFERENCE }}>
      All sales
    </Link>
  )
  return (
    <Panel title="Recent sales" actions={all}>
      <ul class="recent-sales">
        {sales.map((sale) => (
          <RecentSale {...sale} />
        ))}
      </ul>
    </Panel>
  )
}

function RecentSale(sale: InvoiceView): JSX.Element {
  const { id, amount, currency, status, description, createdAt } = sale
  const loss = takenBack(sale)
  return (
    <li>
      <Link to={`/pos/${id}`}>
        <div class="name">
          <Money amount={amount} unit={currency} />
          <small>
            <Time at={createdAt} />
            {description && ` · ${description}`}
          </small>
        </div>
        <Badge
          status={loss?.title ?? (status === 'created' ? 'pending' : status)}
          tone={loss?.tone}
        />
      </Link>
    </li>
  )
}
