import type { Principal } from '../../../core/actor.ts'
import { currencyPlaces, formatMoney } from '../../../core/currencies.ts'
import {
  EXCEPTION_KINDS,
  type ExceptionKind,
  isOfSurplus,
  outstandingIn,
} from '../../../core/invoice/exceptions.ts'
import { hasDeadline } from '../../../core/invoice/machine.ts'
import { type Position, position } from '../../../core/invoice/position.ts'
import { promisedPayouts } from '../../../core/invoice/refund-cover.ts'
import { methodOf } from '../../../core/method.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { isUnsent, REFUND_STATUSES } from '../../../core/refund.ts'
import type { Database, Session } from '../../../db/database.ts'
import { type OpenExceptionFilter, pageOfOpenExceptions } from '../../../db/queries/dashboard.ts'
import { mergePages } from '../../../db/queries/dashboard-invoices.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
import { newestColumns } from '../../../db/queries/search.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { canAccept } from '../../payments/exceptions/accept.ts'
import { findRecords, type InvoiceRecord, moneyOf } from '../../payments/records/invoice.ts'
import { cashflowsOf } from '../../payments/records/position.ts'
import type { RefundView } from '../../payments/records/refund.ts'
import { listRefunds } from '../../payments/refunds/read.ts'
import { nameAmong, poolsIn, type Refundable } from '../../payments/refunds/refundable.ts'
import type { AppContext } from '../../rails/all.ts'
import { type CurrentAlert, listPressingAlerts } from './alerts.ts'
import { type InvoiceLine, lineOf } from './invoices.ts'
import type { PricedUnswept } from './payout-costs.ts'

const FIRST_FEW = { limit: 10 }
const OTHER_KINDS = EXCEPTION_KINDS.filter((kind) => kind !== 'underpaid' && kind !== 'refund_due')

/** Money in one asset that a refund can be drawn from. */
export type RefundSource = {
  chain: string
  asset: string
  pick: string
  amount: string
  isCrypto: boolean
}

export type OpenException = {
  id: string
  kind: ExceptionKind
  createdAt: number
  invoice: InvoiceLine
  customerId: string | null
  money: { amount: string; unit: string }
  sources: RefundSource[]
  /** Its money could pay the invoice, or one that replaces it. */
  isAcceptable: boolean
  /** When the invoice will be cancelled, unless more is paid. */
  lapsesAt: number | undefined
  /** There is a customer, to whose balance its money could go. */
  isCreditable: boolean
  /** The unfinished refunds of its money, which `money` still includes. */
  refunds: { id: string; amount: string; unit: string; isOwn: boolean }[]
}

export function listOpenExceptions(
  db: Database,
  filter: OpenExceptionFilter,
  page: PageRequest,
): Promise<Page<OpenException>> {
  return db.snapshot(async (session) => {
    const { data, nextCursor } = await pageOfOpenExceptions(session, filter, page)
    const invoiceIds = data.map(({ invoiceId }) => invoiceId)
    const open: OpenException[] = []
    for (const record of await findRecords(session, invoiceIds))
      open.push(...(await openExceptionsOf(session, record)))
    return { data: data.flatMap(({ id }) => open.filter((entry) => entry.id === id)), nextCursor }
  })
}

export async function openExceptionsOf(
  session: Session,
  record: InvoiceRecord,
): Promise<OpenException[]> {
  const open = record.exceptions.filter(({ resolvedAt }) => resolvedAt === null)
  if (open.length === 0) return []
  const { merchantId } = record.invoice
  const customers = await newestColumns(session, 'customers', [], { merchantId, limit: 1 })
  const cashflows = cashflowsOf(record)
  const money = position(cashflows)
  const free = position(cashflows, { payouts: promisedPayouts(cashflows), onlyConfirmed: true })
  return open.map((exception) => ({
    id: exception.id,
    kind: exception.kind,
    createdAt: exception.createdAt,
    invoice: lineOf(record.invoice),
    customerId: record.invoice.customerId,
    money: sumOf(record, money, exception),
    sources: sourcesOf(poolsIn(cashflows, free, exception)),
    isAcceptable: canAccept(record, exception),
    lapsesAt:
      exception.kind === 'underpaid' && hasDeadline(record.invoice, money.paid)
        ? record.invoice.expiresAt
        : undefined,
    isCreditable: customers.length > 0,
    refunds: refundsOf(record, exception, { money, free }),
  }))
}

/** One that was opened from the invoice counts too, if an excess is going back with it. */
function refundsOf(
  { refunds }: InvoiceRecord,
  { id, kind, transferId }: Row<'exceptions'>,
  { money, free }: { money: Position; free: Position },
): OpenException['refunds'] {
  const leftIn = ({ surplus }: Position): bigint =>
    surplus.get(transferId ?? '')?.leftBaseUnits ?? 0n
  const isDrawnOn = kind === 'overpaid' && leftIn(free) < leftIn(money)
  return refunds
    .filter(({ status }) => isUnsent(status) || status === 'sending')
    .filter(({ exceptionId }) => (exceptionId ? exceptionId === id : isDrawnOn))
    .map(({ id, amountBaseUnits, decimals, asset, exceptionId }) => ({
      id,
      amount: formatTrimmed(amountBaseUnits, decimals),
      unit: asset,
      isOwn: exceptionId !== null,
    }))
}

export function sourcesOf(offers: readonly Refundable[]): RefundSource[] {
  return offers.map((offer) => ({
    chain: offer.chain,
    asset: offer.asset,
    pick: nameAmong(offers, offer),
    amount: formatTrimmed(offer.amountBaseUnits, offer.decimals),
    isCrypto: methodOf(offer) === 'crypto',
  }))
}

/** What is left of one transfer, or else a sum in the invoice's currency. */
function sumOf(
  record: InvoiceRecord,
  money: Position,
  { kind, transferId, amountBaseUnits }: Row<'exceptions'>,
): OpenException['money'] {
  const transfer = moneyOf(record).find(({ id }) => id === transferId)
  if (transfer) {
    const left = isOfSurplus(kind) ? money.surplus.get(transfer.id)?.leftBaseUnits : undefined
    const baseUnits = left ?? amountBaseUnits ?? transfer.amountBaseUnits
    return { amount: formatTrimmed(baseUnits, transfer.decimals), unit: transfer.asset }
  }
  const unit = record.invoice.currency
  const places = currencyPlaces(unit)
  const missing = money.total.minus(money.paid)
  const value = outstandingIn(kind, money) ?? (kind === 'underpaid' ? money.paid : missing)
  return { amount: formatMoney(value.floorUnits(places), unit), unit }
}

export type Inbox = Record<'partial' | 'cancelled' | 'exceptions', Page<OpenException>> & {
  refunds: Page<RefundView>
  alerts: Page<CurrentAlert>
}

/** The newest few of each thing that waits for a person. */
export async function readInbox(
  context: AppContext,
  reader: Principal,
  networks: readonly PricedUnswept[],
): Promise<Inbox> {
  const merchantId = reader.role === 'merchant' ? reader.id : undefined
  const open = (kinds: ExceptionKind[]): Promise<Page<OpenException>> =>
    listOpenExceptions(context.db, { merchantId, kinds }, FIRST_FEW)
  const unsent = await Promise.all(
    REFUND_STATUSES.filter(isUnsent).map((status) =>
      listRefunds(context, reader, { ...FIRST_FEW, status }),
    ),
  )
  return {
    partial: await open(['underpaid']),
    cancelled: await open(['refund_due']),
    exceptions: await open(OTHER_KINDS),
    refunds: mergePages(unsent, FIRST_FEW),
    alerts: await listPressingAlerts(context, reader, networks),
  }
}
