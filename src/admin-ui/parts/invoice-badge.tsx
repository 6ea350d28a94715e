import type { JSX } from 'hono/jsx/jsx-runtime'
import type { InvoiceLine } from '../../services/back-office/dashboard/invoices.ts'
import { Badge } from './values.tsx'

/** Goods are handed over on the word Paid, so it is not shown for money that has gone again. */
export function InvoiceBadge({
  status,
  takenBack,
}: Pick<InvoiceLine, 'status' | 'takenBack'>): JSX.Element {
  if (status !== 'paid' || !takenBack) return <Badge status={status} />
  return <Badge status={`payment_${takenBack}`} tone="danger" />
}
