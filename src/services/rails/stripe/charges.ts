import { isDeepStrictEqual } from 'node:util'
import {
  amountInDispute,
  isInquiry,
  type Movement,
  movementsOf,
} from '../../../core/card/charge.ts'
import { currencyPlaces } from '../../../core/currencies.ts'
import { newId } from '../../../core/ids.ts'
import { Ratio } from '../../../core/ratio.ts'
import { findRow, insertIfNew, updateMatching } from '../../../db/queries/rows.ts'
import { findCharge } from '../../../db/queries/stripe.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { post } from '../../payments/ledger/post.ts'
import { lockRecord } from '../../payments/records/invoice.ts'
import { settleTransfers } from '../../payments/settlement/settle.ts'
import { amendCard, type CardRecord } from './card-payment.ts'
import { scheduleSync } from './sync.ts'

export type Charge = Row<'stripeCharges'>

export type NewCharge = Pick<
  Charge,
  'merchantId' | 'purpose' | 'paidId' | 'stripeId' | 'currency' | 'amountMinorUnits'
>

/** Records and books a charge, once. One with an intent is followed from then on. */
export async function addCharge(work: Work, fields: NewCharge, hasIntent = true): Promise<void> {
  const charge = {
    ...fields,
    id: newId('chg'),
    version: 1,
    fee: null,
    refunds: [],
    disputes: [],
    checkAt: null,
    createdAt: work.now,
  }
  if (!(await insertIfNew(work.tx, 'stripeCharges', charge))) return
  await book(work, charge, [])
  if (hasIntent) await scheduleSync(work, 'stripeCharges', charge.id)
}

export async function findOrAddCharge(context: Context, fields: NewCharge): Promise<Charge> {
  const found = await findCharge(context.db, fields)
  if (found) return found
  return inTransaction(context, async (work) => {
    await addCharge(work, fields)
    return (await findCharge(work.tx, fields)) as Charge
  })
}

/**
 * Writes what was learnt from Stripe, with its postings and what it means for an invoice. False if
 * the charge has changed since it was read: another job may have had a newer answer.
 */
export function saveCharge(
  context: Context,
  before: Charge,
  changes: Partial<Charge>,
): Promise<boolean> {
  const { id, version, purpose, paidId } = before
  const after = { ...before, ...changes }
  return inTransaction(context, async (work) => {
    const isDisputedCard = purpose === 'invoice' && after.disputes.length > 0
    const payment = isDisputedCard ? await findRow(work.tx, 'cardPayments', paidId) : undefined
    const card = payment && ((await lockRecord(work.tx, payment.invoiceId)) as CardRecord)
    // A late payment can have moved to another invoice meanwhile.
    if (card && card.cardPayment?.id !== paidId) return false
    const next = { ...changes, version: version + 1 }
    if (!(await updateMatching(work.tx, 'stripeCharges', { id, version }, next))) return false

    await book(work, after, movementsOf(before))
    const disputedMinorUnits = amountInDispute(after.disputes)
    const inquiredMinorUnits = amountInDispute(after.disputes.filter(isInquiry))
    const isCounted =
      card?.cardPayment.disputedMinorUnits === disputedMinorUnits &&
      card.cardPayment.inquiredMinorUnits === inquiredMinorUnits
    if (card && !isCounted) {
      await amendCard(work, card, { disputedMinorUnits, inquiredMinorUnits })
      await settleTransfers(work, card)
    }
    return true
  })
}

/** Reverses what no longer holds, and posts what is new. */
async function book(work: Work, charge: Charge, booked: Movement[]): Promise<void> {
  const due = movementsOf(charge)
  const without = (these: Movement[], those: Movement[]): Movement[] =>
    these.filter((one) => !those.some((other) => isDeepStrictEqual(one, other)))
  const undone = without(booked, due).map((one) => ({ ...one, amount: -one.amount }))
  for (const { kind, currency, amount } of [...undone, ...without(due, booked)]) {
    const source = {
      id: charge.id,
      chain: 'card',
      asset: currency,
      tokenAddress: null,
      decimals: currencyPlaces(currency),
      price: Ratio.ONE,
      amountBaseUnits: amount < 0n ? -amount : amount,
      txHash: null,
    }
    const owner = { merchantId: charge.merchantId }
    await post(work, { kind, source, owner, isReversal: amount < 0n })
  }
}
