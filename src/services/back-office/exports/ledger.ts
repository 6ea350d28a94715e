import { assetKey } from '../../../core/chain.ts'
import { currencyPlaces, isCurrency } from '../../../core/currencies.ts'
import { isSameAsset, total, worthOfAll } from '../../../core/invoice/cashflows.ts'
import { POSTINGS } from '../../../core/ledger.ts'
import { formatFixed, formatTrimmed, worth } from '../../../core/money.ts'
import { Ratio } from '../../../core/ratio.ts'
import { isoTime } from '../../../core/time.ts'
import type { Database, Session } from '../../../db/database.ts'
import { type LedgerFilter, nextLedgerRows } from '../../../db/queries/ledger.ts'
import { findCardPayments, findCharges } from '../../../db/queries/stripe.ts'
import { findRecords, type InvoiceRecord } from '../../payments/records/invoice.ts'
import type { Entry } from '../ledger/invoice-ledger.ts'
import { spreadsheetCsv } from './csv.ts'

const PAGE_SIZE = 1_000

export const EXPORT_COLUMNS = [
  'time',
  'kind',
  'reversal',
  'debit',
  'credit',
  'chain',
  'asset',
  'amount',
  'amount_text',
  'fiat_value',
  'fiat_currency',
  'fiat_basis',
  'merchant',
  'invoice',
  'reference',
  'transaction',
  'posting',
] as const

export type ExportLine = Record<(typeof EXPORT_COLUMNS)[number], string>

/** One line for each posting, oldest first. */
export async function* exportLedger(
  db: Database,
  filter: LedgerFilter,
): AsyncGenerator<ExportLine> {
  for (let afterSequence: number | undefined = -1; afterSequence !== undefined; ) {
    const rows = await nextLedgerRows(db, filter, { afterSequence, limit: PAGE_SIZE })
    const debits = rows.filter(({ amount }) => amount > 0n)
    yield* await db.snapshot((session) => linesOf(session, debits))
    afterSequence = rows.at(-1)?.sequence
  }
}

/** A charge's postings are shown with the invoice that its card payment belongs to now. */
async function linesOf(session: Session, debits: Entry[]): Promise<ExportLine[]> {
  const sourceIds = debits.flatMap(({ invoiceId, sourceId }) => (invoiceId ? [] : sourceId))
  const charges = new Map((await findCharges(session, sourceIds)).map((one) => [one.id, one]))
  const paidIds = [...charges.values()].map(({ paidId }) => paidId)
  const cards = new Map((await findCardPayments(session, paidIds)).map((one) => [one.id, one]))
  const shown = debits.map((debit) => {
    const paidId = charges.get(debit.sourceId)?.paidId
    return paidId
      ? { ...debit, sourceId: paidId, invoiceId: cards.get(paidId)?.invoiceId ?? null }
      : debit
  })
  const ids = [...new Set(shown.flatMap(({ invoiceId }) => invoiceId ?? []))]
  const records = await findRecords(session, ids)
  const byId = new Map(records.map((record) => [record.invoice.id, record]))
  return shown.map((debit) => lineOf(debit, byId.get(debit.invoiceId ?? '')))
}

function lineOf(debit: Entry, record: InvoiceRecord | undefined): ExportLine {
  const { kind, isReversal, unit, symbol } = debit
  const isOffChain = unit === `fiat:${symbol}`
  const isFiat = isOffChain && isCurrency(symbol)
  const amount = (isFiat ? formatFixed : formatTrimmed)(debit.amount, debit.decimals)
  return {
    time: isoTime(debit.at),
    kind,
    reversal: isReversal ? 'yes' : 'no',
    debit: debit.account,
    credit: POSTINGS[kind][isReversal ? 'debit' : 'credit'],
    chain: isOffChain ? '' : unit.slice(0, unit.lastIndexOf(':')),
    asset: symbol,
    amount,
    // A spreadsheet keeps 15 digits of a number, and all of a text.
    amount_text: `${amount} ${symbol}`,
    ...fiatOf(debit, debit.price ?? (record && priceOfPayments(debit, record))),
    ...(isFiat && { fiat_basis: 'face value' }),
    merchant: debit.merchantId ?? '',
    invoice: debit.invoiceId ?? '',
    reference: record?.invoice.reference ?? '',
    transaction: isOffChain ? debit.sourceId : (debit.txHash ?? ''),
    posting: debit.postingId,
  }
}

function fiatOf(
  { kind, amount, decimals, currency }: Entry,
  price: Ratio | undefined,
): Pick<ExportLine, 'fiat_value' | 'fiat_currency' | 'fiat_basis'> {
  if (currency && !isCurrency(currency))
    return { fiat_value: '', fiat_currency: '', fiat_basis: `none: priced in ${currency}` }
  if (!price || !currency) {
    const why = kind === 'gas' ? 'gas is not priced' : 'no rate was recorded'
    return { fiat_value: '', fiat_currency: '', fiat_basis: `none: ${why}` }
  }
  const places = currencyPlaces(currency)
  return {
    fiat_value: formatFixed(worth(amount, decimals, price).roundUnits(places), places),
    fiat_currency: currency,
    fiat_basis: 'price at payment',
  }
}

/** A receipt may have been priced after it was booked. A sweep has the price of what it moved. */
function priceOfPayments(entry: Entry, { transfers, outflows }: InvoiceRecord): Ratio | undefined {
  const outflow = outflows.find(({ id }) => id === entry.sourceId)
  if (!outflow) return transfers.find(({ id }) => id === entry.sourceId)?.price ?? undefined

  const emptiedAt = outflows
    .filter((o) => isSameAsset(o, outflow) && o.state !== 'reorged')
    .reduce((last, { blockNumber: n }) => (n < outflow.blockNumber ? Math.max(last, n) : last), -1)
  const priced = transfers.filter(
    ({ chain, tokenAddress, price }) => price && assetKey(chain, tokenAddress) === entry.unit,
  )
  const moved = priced.filter(
    ({ state, blockNumber }) =>
      state !== 'reorged' && blockNumber > emptiedAt && blockNumber <= outflow.blockNumber,
  )
  const payments = moved.length > 0 ? moved : priced
  if (payments.length === 0) return undefined
  return worthOfAll(payments).dividedBy(Ratio.fromUnits(total(payments), entry.decimals))
}

export function ledgerCsv(lines: AsyncIterable<ExportLine>): AsyncGenerator<string> {
  return spreadsheetCsv(EXPORT_COLUMNS, lines)
}
