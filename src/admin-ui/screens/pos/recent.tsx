import type { JSX } from 'hono/jsx/jsx-runtime'
import type { InvoiceLine } from '../../../services/back-office/dashboard/invoices.ts'
import { SALE_REFERENCE } from '../../../services/back-office/dashboard/point-of-sale.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Badge, Link, Money, Time } from '../../parts/values.tsx'

export function RecentSales({ sales }: { sales: readonly InvoiceLine[] }): JSX.Element {
  if (sales.length === 0) return <Panel title="Recent sales" hint="There are none yet." />
  const all = (
    <Link to="/invoices" query={{ reference: SALE_REFERENCE }}>
      All sales
    </Link>
  )
  return (
    <Panel title="Recent sales" actions={all}>
      <ul class="recent-sales">
        {sales.map(({ id, amount, currency, status, description, createdAt }) => (
          <li>
            <Link to={`/pos/${id}`}>
              <div class="name">
                <Money amount={amount} unit={currency} />
                <small>
                  <Time at={createdAt} />
                  {description && ` · ${description}`}
                </small>
              </div>
              <Badge status={status} />
            </Link>
          </li>
        ))}
      </ul>
    </Panel>
  )
}
