import { BY_CARD, isFunding } from '../../../core/balance-transaction.ts'
import { isUnfinished, wasCharged } from '../../../core/card/machine.ts'
import { currencyPlaces } from '../../../core/currencies.ts'
import { hasGone } from '../../../core/invoice/cashflows.ts'
import { split } from '../../../core/invoice/funds.ts'
import { hasEnded } from '../../../core/invoice/machine.ts'
import { larger, smaller } from '../../../core/money.ts'
import { transactionsOf } from '../../../db/queries/invoices.ts'
import type { Work } from '../../kernel/context.ts'
import { amend } from '../../kernel/transition.ts'
import type { InvoiceRecord } from '../records/invoice.ts'
import { cashflowsOf, positionOf } from '../records/position.ts'
import { type BalanceKey, moveBalance } from './balance.ts'
import {
  addCompleted,
  type BalanceTransaction,
  moveTransaction,
  openTransaction,
} from './transactions.ts'

type Shares = { held: bigint; card: bigint; crypto: bigint }

type Paying = { work: Work; record: InvoiceRecord; balance: BalanceKey; own: BalanceTransaction[] }

const METHODS = ['crypto', BY_CARD] as const

/**
 * Brings a customer's transactions into line with their invoice. Money from outside is a pending
 * credit until the invoice is paid, so it cannot be spent on anything else meanwhile.
 */
export async function syncTransactions(work: Work, record: InvoiceRecord): Promise<void> {
  const { id, customerId, currency, status, purpose, amountMinorUnits } = record.invoice
  if (!customerId || status === 'refunded' || amountMinorUnits === 0n) return
  const paying = {
    work,
    record,
    balance: { customerId, currency },
    own: await transactionsOf(work.tx, [id]),
  }
  if (hasEnded(status)) await undo(paying)
  else if (status !== 'paid') await followCredits(paying)
  else if (purpose === 'top_up') await concludeTopUp(paying)
  else await concludeSale(paying)
}

async function followCredits(paying: Paying): Promise<void> {
  const { work, record, balance } = paying
  const { cardPayment, invoice } = record
  const received = shares(record, 'received')
  const isUncounted =
    cardPayment &&
    wasCharged(cardPayment.status) &&
    !record.transfers.some(({ chain }) => chain === 'card')
  const amounts = {
    crypto: received.crypto,
    card:
      cardPayment && (isUnfinished(cardPayment.status) || isUncounted)
        ? cardPayment.amountMinorUnits
        : received.card,
  }

  for (const method of METHODS) {
    const [pending, amountMinorUnits] = [pendingCredit(paying, method), amountBy(method, amounts)]
    if (!pending && amountMinorUnits > 0n) {
      await openTransaction(
        work,
        invoice,
        { customerId: balance.customerId, purpose: 'funds', method, amountMinorUnits },
        'Payment begun',
      )
    } else if (pending && amountMinorUnits === 0n) {
      const on = method === BY_CARD && cardPayment?.status === 'canceled' ? 'cancel' : 'fail'
      await moveTransaction(work, pending, {
        on,
        reason: method === BY_CARD ? 'The card has not paid' : 'A reorg took the payment',
      })
    } else if (pending && pending.amountMinorUnits !== amountMinorUnits) {
      await amend(work, 'transactions', pending, { amountMinorUnits })
    }
  }
}

/** A top-up that was forced, or was within the tolerance, is credited the rest if that still comes. */
async function concludeTopUp(paying: Paying): Promise<void> {
  const { record, own } = paying
  const withdrawn = cashflowsOf(record)
    .refunds.filter((refund) => hasGone(refund) && refund.method !== 'balance')
    .reduce((sum, { balanceMinorUnits }) => sum + balanceMinorUnits, 0n)
  const { card, crypto } = shares(record, 'confirmed')
  const rest = larger(card + crypto - (record.fundedMinorUnits - withdrawn), 0n)
  const hasCard = own.some((credit) => isFunding(credit) && credit.method === BY_CARD)
  const byCard = hasCard ? 0n : smaller(card, rest)
  await completeCredits(paying, { card: byCard, crypto: rest - byCard })
  record.fundedMinorUnits += rest
}

async function completeCredits(paying: Paying, amounts: Omit<Shares, 'held'>): Promise<void> {
  const { work, record, balance } = paying
  for (const method of METHODS) {
    const [pending, amountMinorUnits] = [pendingCredit(paying, method), amountBy(method, amounts)]
    if (amountMinorUnits === 0n) {
      if (pending)
        await moveTransaction(work, pending, { on: 'cancel', reason: 'Paid another way' })
      continue
    }
    const fields = {
      customerId: balance.customerId,
      purpose: 'funds',
      method,
      amountMinorUnits,
    } as const
    const credit = pending ?? (await openTransaction(work, record.invoice, fields, 'Payment begun'))
    const changes = { amountMinorUnits }
    await moveTransaction(work, credit, { on: 'complete', reason: 'Confirmed', changes })
    await moveBalance(work, balance, { kind: 'balance_credit', ...changes, sourceId: credit.id })
  }
}

async function concludeSale(paying: Paying): Promise<void> {
  const { work, record, balance, own } = paying
  const { invoice } = record
  const { customerId } = balance
  if (own.some(({ purpose }) => purpose === 'sale')) return
  const { held, ...amounts } = shares(record, 'confirmed')
  await completeCredits(paying, amounts)

  const external = amounts.crypto + amounts.card
  const sale = {
    customerId,
    purpose: 'sale',
    method: 'balance',
    amountMinorUnits: held + external,
  } as const
  const sourceId = await addCompleted(work, invoice, sale, 'The invoice is paid')
  // A payment wholly from the balance was never held.
  const wasHeld = own.some(({ purpose }) => purpose === 'hold') ? held : 0n
  await moveBalance(work, balance, { kind: 'held_spend', amountMinorUnits: wasHeld, sourceId })
  await moveBalance(work, balance, {
    kind: 'balance_spend',
    amountMinorUnits: sale.amountMinorUnits - wasHeld,
    sourceId,
  })
}

async function undo({ work, record, balance, own }: Paying): Promise<void> {
  const reason = `The invoice is ${record.invoice.status}`
  for (const transaction of own) {
    const { id: sourceId, status, purpose, amountMinorUnits } = transaction
    if (status === 'pending') await moveTransaction(work, transaction, { on: 'cancel', reason })
    if (purpose !== 'hold' || status !== 'completed') continue
    await moveTransaction(work, transaction, { on: 'refund', reason })
    await moveBalance(work, balance, {
      kind: 'balance_hold',
      amountMinorUnits,
      sourceId,
      isReversal: true,
    })
  }
}

function amountBy(method: (typeof METHODS)[number], amounts: Omit<Shares, 'held'>): bigint {
  return method === BY_CARD ? amounts.card : amounts.crypto
}

function pendingCredit(
  { own }: Paying,
  method: BalanceTransaction['method'],
): BalanceTransaction | undefined {
  return own.find(
    (transaction) => transaction.status === 'pending' && transaction.method === method,
  )
}

/** What each method pays of the price that is in hand, in minor units. An excess is no credit. */
function shares(record: InvoiceRecord, of: 'received' | 'confirmed'): Shares {
  const places = currencyPlaces(record.invoice.currency)
  const money = positionOf(record, { onlyConfirmed: of === 'confirmed' })
  const charge = split(money.funds, money.priceLeft).find(
    ({ lot }) => lot.payment.method === 'card',
  )
  const inHand = money.priceHeld.floorUnits(places)
  const held = smaller(money.fromBalance.floorUnits(places), inHand)
  const card = smaller(charge?.towardsPrice.ceilUnits(places) ?? 0n, inHand - held)
  return { held, card, crypto: inHand - held - card }
}
