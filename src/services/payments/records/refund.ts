import { currencyPlaces, formatMoney } from '../../../core/currencies.ts'
import { worthOfAll } from '../../../core/invoice/cashflows.ts'
import { formatTrimmed } from '../../../core/money.ts'
import type { RefundStatus } from '../../../core/refund.ts'
import { isoTime } from '../../../core/time.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Alert } from '../../kernel/alerts.ts'
import type { Environment } from '../../kernel/context.ts'

export type Refund = Row<'refunds'>

export type RefundView = {
  id: string
  invoiceId: string
  exceptionId: string | null
  status: RefundStatus
  version: number
  reason: string
  method: Refund['method']
  amount: string | null
  currency: string
  chain: string
  asset: string
  tokenAddress: string | null
  assetAmount: string
  amountBaseUnits: string
  destination: string | null
  txHash: string | null
  error: string | null
  createdAt: string
}

/** With the secret link, which is kept out of events and off the invoice. */
export type ClaimableRefund = RefundView & { claimUrl: string | null }

export function presentRefund(
  { rails }: Environment,
  refund: Refund,
  currency: string,
): RefundView {
  const rail = rails.on(refund.chain)
  const places = currencyPlaces(currency)
  return {
    id: refund.id,
    invoiceId: refund.invoiceId,
    exceptionId: refund.exceptionId,
    status: refund.status,
    version: refund.version,
    reason: refund.reason,
    method: refund.method,
    amount: refund.price && formatMoney(worthOfAll([refund]).roundUnits(places), currency),
    currency,
    chain: refund.chain,
    asset: refund.asset,
    tokenAddress: refund.tokenAddress && rail.displayAddress(refund.tokenAddress),
    assetAmount: formatTrimmed(refund.amountBaseUnits, refund.decimals),
    amountBaseUnits: `${refund.amountBaseUnits}`,
    destination: refund.destination && rail.displayAddress(refund.destination),
    txHash: refund.txHash,
    error: refund.error,
    createdAt: isoTime(refund.createdAt),
  }
}

export function presentClaimable(
  environment: Environment,
  refund: Refund,
  currency: string,
): ClaimableRefund {
  const link = `${environment.publicUrl}/refund/${claimToken(environment, refund.id)}`
  return {
    ...presentRefund(environment, refund, currency),
    claimUrl: refund.method === 'crypto' ? link : null,
  }
}

/** Derived from the secret key and stored nowhere, so a copy of the database cannot claim a refund. */
export function claimToken({ secrets }: Environment, refundId: string): string {
  return `${refundId}-${secrets.sign(`claim ${refundId}`)}`
}

export function failedRefund({
  id,
  merchantId,
  error,
}: Pick<Row<'refunds'>, 'id' | 'merchantId' | 'error'>): Omit<Alert, 'kind'> {
  const cause = error ? `: ${error.replace(/\.$/, '')}` : ''
  const message = `Refund ${id} failed${cause}. Send it again, or cancel it.`
  return { merchantId, subjectId: id, message }
}
