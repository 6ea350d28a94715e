import { type Principal, SYSTEM } from '../../../core/actor.ts'
import type { Hash } from '../../../core/chain.ts'
import { invalidField, Refusal } from '../../../core/errors.ts'
import { canExpire, wantsMoney } from '../../../core/invoice/machine.ts'
import type { Again, JobPayloads } from '../../../core/jobs.ts'
import { NO_RATES } from '../../../core/rates.ts'
import { isUnsent } from '../../../core/refund.ts'
import { allCursors, isClosed, markClosed } from '../../../db/queries/chains.ts'
import { refundsOf } from '../../../db/queries/money-out.ts'
import { lockRow, updateRow } from '../../../db/queries/rows.ts'
import { firstConfirmingBlock, invoicesDependingOn } from '../../../db/queries/stored-assets.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { enqueue } from '../../kernel/outbox.ts'
import { applyAction } from '../../payments/invoices/actions.ts'
import { type InvoiceRecord, lockRecord } from '../../payments/records/invoice.ts'
import { changeRefund, type Decision } from '../../payments/refunds/actions.ts'
import { lockRefund, transitionRefund } from '../../payments/refunds/move.ts'
import { scheduleTimeout, settle } from '../../payments/settlement/settle.ts'
import { applyChainUpdate } from '../../payments/settlement/transfers.ts'
import { listRemovedChains, type RemovedChainView } from './removed.ts'

const PAGE_SIZE = 50

type Closure = JobPayloads['chain.close']

type Request = { chain: string; reason: string; completeSentRefunds?: boolean }

/** Has a job end what waits for a chain that has left the configuration. It can be asked again. */
export async function requestClosure(
  work: Work,
  admin: Principal,
  { chain, reason, completeSentRefunds = false }: Request,
): Promise<RemovedChainView> {
  if (work.chains.has(chain)) {
    throw new Refusal('conflict', `The chain ${chain} is in the configuration. Remove it first.`)
  }
  const removed = (await listRemovedChains(work.tx, work.chains)).find(({ id }) => id === chain)
  if (!removed) throw invalidField('chain', 'is not a chain that has been removed')
  await markClosed(work.tx, chain)
  await rescanOnReturn(work, removed)
  const payload = { chain, adminId: admin.id, reason, completeSentRefunds, afterId: '' }
  await enqueue(work, { type: 'chain.close', payload })
  return { ...removed, closed: true }
}

/** Takes one page of invoices each time it runs. It stops if the chain has been put back. */
export async function closeChain(
  context: Context,
  closure: Closure,
): Promise<Again<'chain.close'> | undefined> {
  const { db } = context
  const { chain, afterId } = closure
  const found: string[] = []
  for (const kind of ['openInvoices', 'confirmingInvoices', 'openRefunds'] as const)
    found.push(...(await invoicesDependingOn(db, chain, kind, { afterId, limit: PAGE_SIZE })))
  const ids = [...new Set(found)].sort().slice(0, PAGE_SIZE)

  for (const id of ids) {
    const isStillClosed = await inTransaction(context, async (work) => {
      if (!(await isClosed(work.tx, chain))) return false
      await endInvoice(work, await lockRecord(work.tx, id), closure)
      return true
    })
    if (!isStillClosed) return undefined
    for (const refund of await refundsOf(db, [id])) {
      if (refund.chain === chain && refund.method === 'crypto')
        await endRefund(context, refund.id, closure)
    }
  }
  const last = ids.at(-1)
  return last ? { runAt: context.clock(), payload: { ...closure, afterId: last } } : undefined
}

/** The cursor is past the payments that are about to be given up, so only this finds them again. */
async function rescanOnReturn(work: Work, { id, configuredAs }: RemovedChainView): Promise<void> {
  const cursor = (await allCursors(work.tx)).get(id)
  const fromBlock = await firstConfirmingBlock(work.tx, id)
  if (!cursor || fromBlock === undefined) return
  const payload = { chain: configuredAs ?? id, fromBlock, toBlock: cursor.number }
  await enqueue(work, { type: 'chain.rescan', payload })
}

async function endInvoice(work: Work, record: InvoiceRecord, closure: Closure): Promise<void> {
  const { chain } = closure
  const own = record.transfers.filter((t) => t.chain === chain && t.state !== 'reorged')
  const unconfirmed = own.filter(({ state }) => state === 'confirming')
  if (unconfirmed.length > 0) {
    // What can never reach full depth is given up, just as if a reorg had taken it.
    const forkNumber = Math.min(...unconfirmed.map(({ blockNumber }) => blockNumber)) - 1
    const update = { chain, forkNumber, confirmedThrough: -1, chainTransfers: [], balances: [] }
    await applyChainUpdate(work, record, update, NO_RATES)
    for (const payeeId of new Set(unconfirmed.map(({ acceptedBy }) => acceptedBy))) {
      if (!payeeId || payeeId === record.invoice.id) continue
      const payee = await lockRecord(work.tx, payeeId)
      await settle(work, payee)
      if (wantsMoney(payee.invoice.status))
        await applyAction(work, payee, { on: 'cancel', ...decisionIn(closure) })
    }
  }

  const { id, status, expiresAt, offers, acceptsCard, waitingForChain } = record.invoice
  if (!wantsMoney(status)) return
  const isOverdue = canExpire(status) && work.now > expiresAt
  const canBePaid = acceptsCard || offers.some((offer) => work.chains.has(offer.chain))
  const hasStuckMoney = unconfirmed.length > 0 || own.some((t) => t.treatment === 'unpriced')
  if (hasStuckMoney || !(canBePaid || isOverdue)) {
    await applyAction(work, record, { on: 'cancel', ...decisionIn(closure) })
  } else if (waitingForChain === chain) {
    await updateRow(work.tx, 'invoices', id, { waitingForChain: null })
    await scheduleTimeout(work, id, work.now)
  }
}

/** A refund that refuses, such as one that a browser wallet holds, stays open and counted. */
async function endRefund(context: Context, id: string, closure: Closure): Promise<void> {
  await inTransaction(context, async (work) => {
    if (!(await isClosed(work.tx, closure.chain))) return
    const { refund } = await lockRefund(work, id)
    if (refund.status === 'completed' || refund.status === 'canceled') return
    const txHash = await hashThatMayPay(work, refund)
    if (txHash) {
      if (closure.completeSentRefunds) await takeAsPaid(work, id, txHash, closure)
      return
    }
    const decision = decisionIn(closure)
    if (!isUnsent(refund.status)) await changeRefund(work, id, { on: 'fail', ...decision })
    await changeRefund(work, id, { on: 'cancel', ...decision })
  }).catch((err) => {
    if (!(err instanceof Refusal)) throw err
    context.log.warn({ err, refundId: id }, 'A refund on a closed chain stays open')
  })
}

/** A signed transaction can be mined at any time, so its money is never freed for another refund. */
async function hashThatMayPay({ tx }: Work, refund: Row<'refunds'>): Promise<Hash | undefined> {
  const { status, operatorTransactionId: id, txHash } = refund
  if (status !== 'sending') return undefined
  const transaction = id ? await lockRow(tx, 'operatorTransactions', id) : undefined
  if (!transaction) return txHash ?? undefined
  return transaction.attempts.findLast(({ empty }) => !empty)?.hash
}

/** It gets no block, so if the chain returns, its job puts it back to `sending` and proves it. */
async function takeAsPaid(work: Work, id: string, txHash: Hash, closure: Closure): Promise<void> {
  const locked = await lockRefund(work, id)
  const reason = `Taken as paid when its chain was closed: ${closure.reason}`
  await transitionRefund(work, locked, {
    on: 'complete',
    actor: SYSTEM,
    reason,
    changes: { txHash },
  })
  await enqueue(work, { type: 'refund.confirm', payload: { refundId: id } })
}

function decisionIn({ adminId, reason }: Closure): Decision {
  return { actor: { role: 'admin', id: adminId }, reason }
}
