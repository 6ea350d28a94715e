import type { Principal } from '../../../core/actor.ts'
import type { Address, Hash } from '../../../core/chain.ts'
import { invalidField, notFound, Refusal } from '../../../core/errors.ts'
import { findRow } from '../../../db/queries/rows.ts'
import { clearAlert } from '../../kernel/alerts.ts'
import type { Context, Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import type { Evidence } from '../../kernel/rails.ts'
import { type ClaimableRefund, presentClaimable, type Refund } from '../records/refund.ts'
import {
  abandon,
  abandonedHashesOf,
  hasPaid,
  lastSubmitted,
  MAX_ABANDONED,
  paidAlready,
  withoutHash,
} from './abandoned.ts'
import { type LockedRefund, lockRefund, transitionRefund } from './move.ts'
import { claimProof, earliestBlockOf } from './proof.ts'

export type Decision = { actor: Principal; reason: string }

type Change = Decision &
  (
    | { on: 'cancel' }
    | { on: 'redirect'; destination: Address }
    /** `evidence` is what `examineCurrent` found. */
    | { on: 'fail'; evidence?: Evidence }
  )

export async function changeRefund(
  work: Work,
  id: string,
  change: Change,
): Promise<ClaimableRefund> {
  const locked = await lockRefund(work, id)
  const { on, actor, reason } = change
  const changes = await changesFor(work, locked.refund, change)
  const refund = await transitionRefund(work, locked, { on, actor, reason, changes })
  return presentClaimable(work, refund, locked.record.invoice.currency)
}

async function changesFor(work: Work, refund: Refund, change: Change): Promise<Partial<Refund>> {
  const { operatorTransactionId, method, status } = refund
  if (change.on === 'cancel') return {}
  if (change.on === 'redirect') {
    if (method !== 'crypto')
      throw new Refusal('conflict', `This refund goes back to the ${method}.`)
    const abandonedHashes = abandonedHashesOf(refund, work.now)
    return { destination: change.destination, error: null, abandonedHashes }
  }
  const [given] = lastSubmitted(refund)
  if (given && status === 'sending' && (await hasPaid(work, refund, change.evidence))) {
    throw paidAlready(refund, given.txHash, 'Wait for full depth.')
  }
  if (operatorTransactionId)
    await work.rails.on(refund.chain).withdrawPayout(work, operatorTransactionId)
  return { error: change.reason, proof: null, abandonedHashes: await abandon(work, refund, given) }
}

/** Looks up the hash that a refund is waiting for, which may be mined by now. */
export async function examineCurrent(context: Context, id: string): Promise<Evidence | undefined> {
  const refund = await findRow(context.db, 'refunds', id)
  if (refund?.status !== 'sending' || !context.chains.has(refund.chain)) return undefined
  const [given] = lastSubmitted(refund)
  if (!given) return undefined
  return context.rails.on(refund.chain).findPayout(refund, given.txHash)
}

/** Looks at the admin's own transaction, ahead of the database transaction that records it. */
export async function examineClaimed(
  context: Context,
  id: string,
  txHash: Hash,
): Promise<Evidence | undefined> {
  const refund = await findRow(context.db, 'refunds', id)
  if (!refund) throw notFound('refund')
  if (refund.method !== 'crypto')
    throw invalidField('txHash', `must be left out of a refund to a ${refund.method}`)
  const rail = context.rails.on(refund.chain)
  if (await rail.isOwnTransaction(context.db, txHash)) {
    throw invalidField('txHash', 'was sent by the operator wallet, for something else')
  }
  return rail.findPayout(refund, txHash)
}

/** With a hash, the admin has paid from their own wallet. Without, the operator wallet is to pay. */
export async function sendRefund(
  work: Work,
  id: string,
  { actor, reason, txHash, evidence }: Decision & { txHash?: Hash; evidence?: Evidence },
): Promise<ClaimableRefund> {
  const locked = await lockRefund(work, id)
  const { status, method, chain } = locked.refund
  const isSendable = method === 'crypto' && (status === 'awaiting_send' || status === 'failed')
  const way =
    isSendable &&
    (txHash
      ? await byAdmin(work, locked, txHash, evidence)
      : { operatorTransactionId: await work.rails.on(chain).queuePayout(work, locked.refund) })
  const cleared = { txHash: null, proof: null, operatorTransactionId: null, error: null }
  const abandonedHashes = abandonedHashesOf(locked.refund, work.now)
  const changes = { ...cleared, abandonedHashes, ...way, sentBy: actor.id }
  const refund = await transitionRefund(work, locked, { on: 'send', actor, reason, changes })
  return presentClaimable(work, refund, locked.record.invoice.currency)
}

async function byAdmin(
  work: Work,
  { record, refund }: LockedRefund,
  txHash: Hash,
  evidence?: Evidence,
): Promise<Partial<Refund>> {
  const { destination } = refund
  if (!destination) throw new Error(`${refund.id} has no destination.`)
  const abandonedHashes = withoutHash(refund, { txHash, destination }, work.now)
  if (abandonedHashes.length >= MAX_ABANDONED) {
    const full = `${MAX_ABANDONED} transactions of this refund have been given up on.`
    throw new Refusal('conflict', `${full} Cancel it, and open another.`)
  }
  // Evidence about a destination that has just been changed says nothing, and the job looks again.
  const claim =
    evidence?.destination === destination ? await claimProof(work, refund, evidence) : undefined
  if (claim && 'problem' in claim) throw invalidField('txHash', claim.problem)
  await enqueue(work, { type: 'refund.confirm', payload: { refundId: refund.id } })
  if (claim) await clearAlert(work, 'abandoned_refund_paid', refund.id)
  const earliestBlock = earliestBlockOf(record, refund)
  return { txHash, holdKey: null, abandonedHashes, earliestBlock, ...claim }
}
