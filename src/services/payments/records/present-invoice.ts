import type { PostalAddress } from '../../../core/buyer.ts'
import { currencyPlaces, formatMoney, isCurrency } from '../../../core/currencies.ts'
import { type TransferState, worthOfAll } from '../../../core/invoice/cashflows.ts'
import {
  type ExceptionKind,
  isOfSurplus,
  type Resolution,
} from '../../../core/invoice/exceptions.ts'
import type { InvoiceStatus } from '../../../core/invoice/machine.ts'
import type { Position } from '../../../core/invoice/position.ts'
import { quotedPrice } from '../../../core/invoice/quotes.ts'
import { methodOf } from '../../../core/method.ts'
import { amountToAsk, formatTrimmed } from '../../../core/money.ts'
import { isoTime } from '../../../core/time.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Environment } from '../../kernel/context.ts'
import { type CardPaymentView, presentCardPayment } from './card-payment.ts'
import { type InvoiceRecord, isAskingForMoney } from './invoice.ts'
import { positionOf } from './position.ts'
import { presentRefund, type RefundView } from './refund.ts'

export type PaymentOptionView = {
  chain: string
  chainId: number
  asset: string
  tokenAddress: string | null
  address: string
  amount: string
  amountBaseUnits: string
  uri: string
}

export type TransferView = {
  id: string
  chain: string
  asset: string
  txHash: string | null
  explorerUrl: string | null
  from: string | null
  amount: string
  amountBaseUnits: string
  status: TransferState | 'ignored'
  counted: boolean
  confirmations: number
  blockNumber: number
  blockTime: string
}

export type ExceptionView = {
  id: string
  kind: ExceptionKind
  resolved: boolean
  resolution: Resolution | null
  transferId: string | null
  amountBaseUnits: string | null
  remainingBaseUnits: string | null
  createdAt: string
}

export type InvoiceView = {
  id: string
  merchantId: string
  status: InvoiceStatus
  version: number
  amount: string
  currency: string
  amountReceived: string
  amountFromBalance: string
  amountDue: string
  amountOverpaid: string
  amountRefunded: string
  forced: boolean
  purpose: Row<'invoices'>['purpose']
  methods: ('crypto' | 'card')[]
  customerId: string | null
  reference: string | null
  description: string | null
  metadata: Record<string, unknown>
  customerEmail: string | null
  customerName: string | null
  customerAddress: PostalAddress | null
  paymentLinkId: string | null
  successUrl: string | null
  cancelUrl: string | null
  checkoutUrl: string
  depositAddress: string | null
  createdAt: string
  expiresAt: string
  paidAt: string | null
  paymentOptions: PaymentOptionView[]
  transfers: TransferView[]
  cardPayment: CardPaymentView | null
  exceptions: ExceptionView[]
  refunds: RefundView[]
  replaces: string | null
  replacedBy: string | null
  abridged?: true
}

/** The invoice as the API, the webhooks and the checkout page all show it. */
export function presentInvoice(
  environment: Environment,
  record: InvoiceRecord,
  now: number,
  money: Position = positionOf(record),
): InvoiceView {
  const { publicUrl, rails } = environment
  const { invoice } = record
  return {
    id: invoice.id,
    merchantId: invoice.merchantId,
    status: invoice.status,
    version: invoice.version,
    currency: invoice.currency,
    ...presentAmounts(record, money),
    forced: invoice.forced,
    purpose: invoice.purpose,
    methods: [
      ...(invoice.offers.length > 0 ? (['crypto'] as const) : []),
      ...(invoice.acceptsCard ? (['card'] as const) : []),
    ],
    customerId: invoice.customerId,
    reference: invoice.reference,
    description: invoice.description,
    metadata: invoice.metadata,
    customerEmail: invoice.customerEmail,
    customerName: invoice.customerName,
    customerAddress: invoice.customerAddress,
    paymentLinkId: invoice.paymentLinkId,
    successUrl: invoice.successUrl,
    cancelUrl: invoice.cancelUrl,
    checkoutUrl: `${publicUrl}/pay/${invoice.id}`,
    depositAddress: invoice.offers.length > 0 ? rails.displayAddress(invoice.address) : null,
    createdAt: isoTime(invoice.createdAt),
    expiresAt: isoTime(invoice.expiresAt),
    paidAt: isoTime(invoice.paidAt),
    paymentOptions: presentOptions(environment, invoice, money, now),
    transfers: [...record.inherited, ...record.transfers]
      .filter((transfer) => methodOf(transfer) === 'crypto')
      .map((transfer) => presentTransfer(environment, transfer, record, money)),
    cardPayment: record.cardPayment && presentCardPayment(record.cardPayment),
    exceptions: record.exceptions.map((exception) => presentException(exception, money)),
    refunds: record.refunds.map((refund) => presentRefund(environment, refund, invoice.currency)),
    replaces: invoice.replaces,
    replacedBy: invoice.replacedBy,
  }
}

function presentAmounts(
  { invoice, refunds }: InvoiceRecord,
  money: Position,
): Pick<InvoiceView, keyof InvoiceView & `amount${string}`> {
  const { status } = invoice
  const { places, show } = scaleOf(invoice)
  const price = money.total.ceilUnits(places)
  const received = money.received.floorUnits(places)
  const returned = worthOfAll(
    refunds.filter((r) => r.status === 'completed' && r.transferId === null),
  )
  const refunded = returned.roundUnits(places)
  const fromBalance = money.fromBalance.floorUnits(places)
  const isSettled = status === 'confirming' || status === 'paid' || status === 'refunded'
  return {
    amount: formatMoney(invoice.amountMinorUnits, invoice.currency),
    amountReceived: show(isSettled ? received : received - fromBalance),
    amountFromBalance: show(fromBalance),
    amountDue: show(isSettled ? 0n : price - money.paid.floorUnits(places)),
    amountOverpaid: show(money.overpaid.floorUnits(places)),
    // What was received is rounded down, and returning all of it must not seem to be more.
    amountRefunded: show(refunded === received + 1n ? received : refunded),
  }
}

/** The places to which an invoice's sums are shown. In an asset, they are those that it can be paid to. */
export function scaleOf({ currency, offers }: Row<'invoices'>): {
  places: number
  show(units: bigint): string
} {
  const stored = currencyPlaces(currency)
  const payable = isCurrency(currency) ? [] : offers.map(({ decimals }) => decimals)
  const places = Math.min(stored, ...payable)
  const step = 10n ** BigInt(stored - places)
  return { places, show: (units) => formatMoney(units * step, currency) }
}

function presentOptions(
  { chains, rails }: Environment,
  invoice: Row<'invoices'>,
  money: Position,
  now: number,
): PaymentOptionView[] {
  if (!isAskingForMoney(invoice, now, money.paid)) return []
  const due = money.total.minus(money.paid)
  return invoice.offers.flatMap((offer) => {
    const { chain, chainId, asset, tokenAddress: token, decimals } = offer
    const price = quotedPrice(invoice, offer, now)
    // What has been taken out of the configuration must not be asked for.
    const isWanted = chains.get(chain)?.assets.some((a) => a.address === token && !a.isRetired)
    if (!price || !isWanted) return []
    const rail = rails.on(chain)
    const amountBaseUnits = isCurrency(invoice.currency)
      ? amountToAsk(due, decimals, price)
      : due.ceilUnits(decimals)
    return {
      chain,
      chainId,
      asset,
      tokenAddress: token && rail.displayAddress(token),
      address: rail.displayAddress(invoice.address),
      amount: formatTrimmed(amountBaseUnits, decimals),
      amountBaseUnits: `${amountBaseUnits}`,
      uri: rail.paymentUri({ chainId, token, to: invoice.address, amountBaseUnits }),
    }
  })
}

function presentTransfer(
  { chains, rails }: Environment,
  transfer: Row<'transfers'>,
  { invoice, cursors }: InvoiceRecord,
  money: Position,
): TransferView {
  const treatment = money.treatments.get(transfer.id)
  const explorer = chains.get(transfer.chain)?.explorerUrl
  const place =
    transfer.invoiceId === invoice.id
      ? `address/${invoice.address}`
      : `block/${transfer.blockNumber}`
  const page = transfer.txHash ? `tx/${transfer.txHash}` : place
  const tip = cursors.get(transfer.chain)?.number ?? transfer.blockNumber
  return {
    id: transfer.id,
    chain: transfer.chain,
    asset: transfer.asset,
    txHash: transfer.txHash,
    explorerUrl: explorer ? `${explorer}/${page}` : null,
    from: transfer.sender && rails.on(transfer.chain).displayAddress(transfer.sender),
    amount: formatTrimmed(transfer.amountBaseUnits, transfer.decimals),
    amountBaseUnits: `${transfer.amountBaseUnits}`,
    status: treatment === 'dust' ? 'ignored' : transfer.state,
    counted: treatment === 'counted',
    confirmations: transfer.state === 'reorged' ? 0 : tip - transfer.blockNumber + 1,
    blockNumber: transfer.blockNumber,
    blockTime: isoTime(transfer.blockTimeMs),
  }
}

export function presentException(exception: Row<'exceptions'>, money: Position): ExceptionView {
  const { kind, transferId, resolvedAt } = exception
  const remaining = resolvedAt ? 0n : (money.surplus.get(transferId ?? '')?.leftBaseUnits ?? 0n)
  return {
    id: exception.id,
    kind: exception.kind,
    resolved: exception.resolvedAt !== null,
    resolution: exception.resolution,
    transferId: exception.transferId,
    amountBaseUnits: exception.amountBaseUnits?.toString() ?? null,
    remainingBaseUnits: isOfSurplus(kind) ? `${remaining}` : null,
    createdAt: isoTime(exception.createdAt),
  }
}
