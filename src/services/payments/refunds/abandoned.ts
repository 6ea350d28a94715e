// A transaction that was given up on can still be mined. Its hash stays on the refund, and the
// chain is asked about it before anything moves or frees that invoice's money.

import type { Hash } from '../../../core/chain.ts'
import { Refusal } from '../../../core/errors.ts'
import { DAY_MS } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import { lockInvoices, transfersAcceptedBy } from '../../../db/queries/invoices.ts'
import { refundsOf } from '../../../db/queries/money-out.ts'
import type { AbandonedHash } from '../../../db/schema/money-out.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import type { Evidence } from '../../kernel/rails.ts'
import type { Refund } from '../records/refund.ts'
import { claimProof, findProof } from './proof.ts'

export const MAX_ABANDONED = 20
export const WATCH_MS = 30 * DAY_MS

type Submitted = Pick<AbandonedHash, 'txHash' | 'destination'>

/** What the chain said of each abandoned hash of an invoice. One that is not mined has no evidence. */
export type Examined = {
  invoiceId: string
  hashes: (Submitted & { refundId: string; evidence?: Evidence })[]
}

/** What a request does, where that makes a difference. */
export type CheckOptions = {
  /** It records this transaction as a refund's payment, which is the cure if it has paid. */
  recording?: Hash
  /** It cancels a refund, which must stay possible when its chain is no longer configured. */
  isCancel?: boolean
}

export function isSameAttempt(a: Submitted, b: Submitted): boolean {
  return a.txHash === b.txHash && a.destination === b.destination
}

/** The hash that an admin gave last, unless the operator wallet has been asked to pay since. */
export function lastSubmitted({ txHash, destination, operatorTransactionId }: Refund): Submitted[] {
  return txHash && destination && !operatorTransactionId ? [{ txHash, destination }] : []
}

/** A row from before the list was kept has its last hash only. */
export function abandonedHashesOf(refund: Refund, now: number): AbandonedHash[] {
  if (refund.abandonedHashes) return refund.abandonedHashes
  if (refund.status === 'sending' || refund.status === 'completed') return []
  return lastSubmitted(refund).map((given) => ({ ...given, at: now }))
}

export function withoutHash(refund: Refund, given: Submitted, now: number): AbandonedHash[] {
  return abandonedHashesOf(refund, now).filter((other) => !isSameAttempt(other, given))
}

/** Starts watching a hash, and gives the refund's list with it, which the caller must store. */
export async function abandon(
  work: Work,
  refund: Refund,
  given: Omit<AbandonedHash, 'at'> | undefined,
): Promise<AbandonedHash[]> {
  const { now } = work
  if (!given) return abandonedHashesOf(refund, now)
  const payload = { refundId: refund.id, txHash: given.txHash, destination: given.destination }
  await enqueue(work, { type: 'refund.watch-abandoned', payload, runAt: now })
  return [...withoutHash(refund, given, now), { ...given, at: now }]
}

/** Asks the chains, ahead of the request's database transaction. One that cannot say is a 503. */
export async function examineAbandoned(
  context: Context,
  invoiceId: string,
  { isCancel }: CheckOptions = {},
): Promise<Examined> {
  const now = context.clock()
  const hashes: Examined['hashes'] = []
  for (const refund of await refundsOfMoney(context.db, invoiceId)) {
    const { id: refundId, chain } = refund
    for (const { txHash, destination, at } of abandonedHashesOf(refund, now)) {
      const isConfigured = context.chains.has(chain)
      if (!isConfigured && !isCancel && now < at + WATCH_MS) {
        const unknown = `Transaction ${txHash} may have paid refund ${refundId}`
        throw new Refusal('chain_unavailable', `${unknown}, and ${chain} is not configured.`)
      }
      const evidence = isConfigured
        ? await context.rails.on(chain).findPayout({ ...refund, destination }, txHash)
        : undefined
      hashes.push({ refundId, txHash, destination, evidence })
      if (!evidence || 'problem' in (await findProof(context.db, refund, evidence))) continue
      // The request may be refused until this is recorded, and the watch may be slow by now, or over.
      const payload = { refundId, txHash, destination, isPrompted: true }
      await inTransaction(context, (work) =>
        enqueue(work, { type: 'refund.watch-abandoned', payload, runAt: now }),
      )
    }
  }
  return { invoiceId, hashes }
}

/** Locks the invoice, and refuses if an abandoned hash has paid and no refund accounts for it. */
export async function refuseIfAbandonedPaid(
  work: Work,
  { invoiceId, hashes }: Examined,
  { recording }: CheckOptions = {},
): Promise<void> {
  const paid: (Submitted & { refund: Refund })[] = []
  await lockInvoices(work.tx, [invoiceId])
  for (const refund of await refundsOfMoney(work.tx, invoiceId)) {
    for (const given of abandonedHashesOf(refund, work.now)) {
      const found = hashes.find((hash) => hash.refundId === refund.id && isSameAttempt(hash, given))
      if (!found) throw new Refusal('conflict', `Refund ${refund.id} has just changed. Try again.`)
      if (await hasPaid(work, refund, found.evidence)) paid.push({ ...given, refund })
    }
  }
  const [first] = paid
  if (first && !paid.some(({ txHash }) => txHash === recording)) {
    const isSendable = awaitsSend(first.refund, first)
    const advice = isSendable ? 'Send it with that hash.' : 'It is recorded at full depth.'
    throw paidAlready(first.refund, first.txHash, advice)
  }
}

/** An invoice's refunds, and those that were opened for late money before it accepted that. */
async function refundsOfMoney(session: Session, invoiceId: string): Promise<Refund[]> {
  const accepted = await transfersAcceptedBy(session, [invoiceId])
  const invoiceIds = new Set([invoiceId, ...accepted.map((transfer) => transfer.invoiceId)])
  return (await refundsOf(session, [...invoiceIds])).filter(
    (refund) =>
      refund.invoiceId === invoiceId || accepted.some(({ id }) => id === refund.transferId),
  )
}

/** Whether the admin can still complete the refund by giving this hash again. */
export function awaitsSend(refund: Refund, given: Omit<AbandonedHash, 'at'>): boolean {
  const isSendable = refund.status === 'failed' || refund.status === 'awaiting_send'
  return isSendable && refund.destination === given.destination && !given.operatorTransactionId
}

export async function hasPaid(work: Work, refund: Refund, evidence?: Evidence): Promise<boolean> {
  return evidence !== undefined && 'proof' in (await claimProof(work, refund, evidence))
}

export function paidAlready({ id }: Refund, txHash: Hash, advice: string): Refusal {
  const paid = `Transaction ${txHash} has paid this refund.`
  return new Refusal('conflict', `${paid} ${advice} The refund is ${id}.`)
}
