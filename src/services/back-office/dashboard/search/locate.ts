import { formatMoney } from '../../../../core/currencies.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import type { Session } from '../../../../db/database.ts'
import { findRow, type Identified } from '../../../../db/queries/rows.ts'
import type { Row } from '../../../../db/schema/tables.ts'

/** The objects that have a page, or a place on one. */
export type Place =
  | 'invoice'
  | 'payment link'
  | 'refund'
  | 'order'
  | 'customer'
  | 'plan'
  | 'endpoint'
  | 'event'
  | 'merchant'
  | 'key'
  | 'alert'
  | 'operator transaction'
  | 'audit entry'

/** With no `merchantId`, it is for admins alone. */
export type Hit = { place: Place; id: string; merchantId: string | null } & Details

/** Enough to choose between matches. */
type Details = {
  name?: string | null
  description?: string | null
  price?: { amount: string; unit: string }
  status?: string
  createdAt?: number
}

/** By an id's prefix: its table, and its place or the field that names its parent. */
const KINDS = new Map<string, [Identified, Place | { parent: string }]>([
  ['inv', ['invoices', 'invoice']],
  ['plink', ['paymentLinks', 'payment link']],
  ['ref', ['refunds', 'refund']],
  ['ord', ['orders', 'order']],
  ['cust', ['customers', 'customer']],
  ['plan', ['plans', 'plan']],
  ['we', ['webhookEndpoints', 'endpoint']],
  ['evt', ['events', 'event']],
  ['mer', ['merchants', 'merchant']],
  ['key', ['apiKeys', 'key']],
  ['alr', ['alerts', 'alert']],
  ['otx', ['operatorTransactions', 'operator transaction']],
  ['aud', ['auditLog', 'audit entry']],
  ['trf', ['transfers', { parent: 'invoiceId' }]],
  ['exc', ['exceptions', { parent: 'invoiceId' }]],
  ['card', ['cardPayments', { parent: 'invoiceId' }]],
  ['out', ['outflows', { parent: 'invoiceId' }]],
  ['dis', ['discrepancies', { parent: 'invoiceId' }]],
  ['txn', ['transactions', { parent: 'customerId' }]],
  ['att', ['webhookAttempts', { parent: 'eventId' }]],
])

/** Finds the object that has an id of any kind, or the one that it is a part of. */
export async function locate(session: Session, id: string): Promise<Hit | undefined> {
  const [table, place] = KINDS.get(id.slice(0, id.indexOf('_'))) ?? []
  const row: Record<string, unknown> | undefined = table && (await findRow(session, table, id))
  if (!row || !place) return undefined
  if (typeof place === 'object') return locate(session, String(row[place.parent]))
  const owner = place === 'merchant' ? id : (row.merchantId ?? row.ownerId)
  const isMerchant = typeof owner === 'string' && owner.startsWith('mer_')
  return { place, id, merchantId: isMerchant ? owner : null, ...detailsOf(place, row) }
}

function detailsOf(place: Place, row: Record<string, unknown>): Details {
  const createdAt = typeof row.createdAt === 'number' ? row.createdAt : undefined
  switch (place) {
    case 'invoice':
    case 'order': {
      const sale = row as Row<'invoices' | 'orders'>
      const { reference: name, description, status } = sale
      return { name, description, price: priceOf(sale), status, createdAt }
    }
    case 'payment link': {
      const link = row as Row<'paymentLinks'>
      const status = link.isActive ? 'active' : 'switched_off'
      return { name: link.description, price: priceOf(link), status, createdAt }
    }
    case 'refund': {
      const { amountBaseUnits, decimals, asset: unit, status, reason } = row as Row<'refunds'>
      return {
        description: reason,
        price: { amount: formatTrimmed(amountBaseUnits, decimals), unit },
        status,
        createdAt,
      }
    }
    case 'customer': {
      const { reference, email } = row as Row<'customers'>
      return { name: reference, description: email, createdAt }
    }
    default:
      return { createdAt }
  }
}

function priceOf(row: { amountMinorUnits: bigint | null; currency: string }): Details['price'] {
  const { amountMinorUnits: units, currency: unit } = row
  return units === null ? undefined : { amount: formatMoney(units, unit), unit }
}
