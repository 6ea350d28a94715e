import { copiesAmong } from '../../../core/former-ids.ts'
import { type PostingKind, refundKind, unitOf } from '../../../core/ledger.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { isSameMove, standingRecoveries } from '../../payments/ledger/recoveries.ts'
import { outflowKind } from '../../payments/settlement/outflows.ts'
import { checkDisputeIsBooked } from './check-charge.ts'
import { checkOldRecords } from './check-old-records.ts'
import { checkPosition } from './check-position.ts'
import { checkBalances, checkPostings, type Expected } from './check-postings.ts'
import type { InvoiceLedger } from './invoice-ledger.ts'

type Money = Parameters<typeof unitOf>[0] & { amountBaseUnits: bigint }

export function checkInvoice(ledger: InvoiceLedger): string[] {
  // A recovery has no other record to be compared with.
  const comparable = ledger.entries.filter(({ kind }) => kind !== 'recovery')
  return [
    ...checkPostings(ledger.entries),
    ...checkDisputeIsBooked(ledger),
    ...checkBalances(comparable, expectedOf(ledger)),
    ...checkPosition(ledger),
    ...checkOldRecords(ledger),
  ].map((problem) => `${ledger.invoice.id}: ${problem}`)
}

function expectedOf({ invoice, transfers, outflows, refunds }: InvoiceLedger): Expected[] {
  const as = (kind: PostingKind, money: Money): Expected => ({
    kind,
    unit: unitOf(money),
    amountBaseUnits: money.amountBaseUnits,
  })
  return [
    ...transfers
      .filter(({ state, chain }) => state === 'confirmed' && chain !== 'balance')
      .map((t) => as(t.chain === 'card' ? 'card_receipt' : 'receipt', t)),
    ...outflows
      .filter(({ state }) => state === 'confirmed')
      .map((outflow) => as(outflowKind(invoice, outflow), outflow)),
    ...refunds
      .filter(({ status }) => status === 'completed')
      .flatMap((refund) => {
        const kind = refundKind(refund)
        return kind ? as(kind, refund) : []
      }),
  ]
}

type Movement = InvoiceLedger['transfers' | 'outflows'][number]

/** Names the money that was recorded under two ids of one chain. */
export function checkRecordedOnce({
  invoice,
  transfers,
  outflows,
  cursors,
}: InvoiceLedger): string[] {
  return Object.entries({ payment: transfers, outflow: outflows }).flatMap(([kind, movements]) =>
    [...copiesAmong<Movement>(movements, (chain) => cursors.get(chain)?.chainId)].map(
      ([copy, first]) =>
        `${invoice.id}: the ${kind} of ${formatTrimmed(copy.amountBaseUnits, copy.decimals)} ` +
        `${copy.asset}${copy.txHash ? ` in ${copy.txHash}` : ''} is recorded twice, as ${first.id} ` +
        `on ${first.chain} and as ${copy.id} on ${copy.chain}, which are one chain`,
    ),
  )
}

/** Names each recovery that is booked as a sweep too. */
export function checkRecoveredOnce({ invoice, entries, outflows }: InvoiceLedger): string[] {
  const swept = outflows.filter(({ state }) => state === 'confirmed')
  return standingRecoveries(entries)
    .filter(({ sourceId }) => swept.some(({ identity }) => isSameMove(identity, sourceId)))
    .map(
      ({ amount, unit, txHash }) =>
        `${invoice.id}: ${amount} of ${unit} in ${txHash} is booked both as a recovery and as a sweep`,
    )
}
