import { SYSTEM } from '../../../core/actor.ts'
import { hasDeadline } from '../../../core/invoice/machine.ts'
import type { Step } from '../../../core/invoice/steps.ts'
import type { Again, JobPayloads } from '../../../core/jobs.ts'
import { isClosed } from '../../../db/queries/chains.ts'
import { lockInvoices } from '../../../db/queries/invoices.ts'
import { updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { type Context, inTransaction, type Work } from '../../kernel/context.ts'
import { mayBeCharged, scheduleCardSync } from '../records/card-payment.ts'
import { lockRecord } from '../records/invoice.ts'
import { positionOf } from '../records/position.ts'
import { scheduleTimeout, settle, transitionInvoice } from '../settlement/settle.ts'

const RETRY_MS = 60_000

/**
 * The job that runs at an invoice's deadline. It expires the invoice only when every chain that it
 * accepts has been cleared, and until then leaves it for the next such chain's watcher.
 */
export function timeOutInvoice(
  context: Context,
  payload: JobPayloads['invoice.timeout'],
): Promise<Again<'invoice.timeout'> | undefined> {
  return inTransaction(context, async (work) => {
    const record = await lockRecord(work.tx, payload.invoiceId)
    const { id, status, expiresAt } = record.invoice
    if (!hasDeadline(record.invoice, positionOf(record).paid)) return undefined
    if (work.now <= expiresAt) return { runAt: expiresAt + 1, payload }

    if (mayBeCharged(record.cardPayment)) {
      // The card's job cancels the intent, or counts it if it has just succeeded, and then runs this again.
      await scheduleCardSync(work, record.cardPayment.id)
      return undefined
    }
    const behind = await chainToWaitFor(work, record.invoice)
    if (behind) {
      await updateRow(work.tx, 'invoices', id, { waitingForChain: behind })
      return undefined
    }
    const mayYetCount = record.transfers.some(
      (t) => t.state !== 'reorged' && t.treatment === 'unpriced' && t.blockTimeMs <= expiresAt,
    )
    if (mayYetCount) return { runAt: work.now + RETRY_MS, payload }

    await transitionInvoice(work, record, { ...endingOf(status), actor: SYSTEM })
    await settle(work, record)
    return undefined
  })
}

function endingOf(status: Row<'invoices'>['status']): Step {
  if (status === 'partial')
    return { on: 'lapse', reason: 'Too little was paid in time to keep the item' }
  return { on: 'expire', reason: status === 'created' ? 'Not viewed in time' : 'Not paid in time' }
}

async function chainToWaitFor(
  { tx, chains }: Work,
  { offers, clearedChains }: Row<'invoices'>,
): Promise<string | undefined> {
  for (const chain of new Set(offers.map((offer) => offer.chain))) {
    if (clearedChains.includes(chain)) continue
    if (chains.has(chain) || !(await isClosed(tx, chain))) return chain
  }
  return undefined
}

/** A chain that has been read up to `timeMs`, and the invoices whose balances there were checked. */
export type Clearance = {
  chain: string
  timeMs: number
  invoiceIds: readonly string[]
  /** Those that hold more than was recorded. They may have been paid, so they must not expire. */
  withSurplus: ReadonlySet<string>
}

export function clearForExpiry(context: Context, clearance: Clearance): Promise<void> {
  const { chain, timeMs, invoiceIds, withSurplus } = clearance
  return inTransaction(context, async (work) => {
    for (const { id, expiresAt, clearedChains } of await lockInvoices(work.tx, invoiceIds)) {
      const isClear = expiresAt < timeMs && !withSurplus.has(id)
      await updateRow(work.tx, 'invoices', id, {
        waitingForChain: null,
        clearedChains: isClear ? [...clearedChains, chain] : clearedChains,
      })
      await scheduleTimeout(work, id, work.now + (isClear ? 0 : RETRY_MS))
    }
  })
}
