import { type Hash, hasFixedPace } from '../core/chain.ts'
import { lockCursor } from '../db/queries/chains.ts'
import { nextInvoiceIds } from '../db/queries/holdings.ts'
import { findSkip, isCheckOwed, saveSkip } from '../db/queries/watching.ts'
import type { Row } from '../db/schema/tables.ts'
import type { Context } from '../services/kernel/context.ts'
import type { Skip, Source } from './source.ts'
import { recentInvoiceIds, watchedInvoices } from './watched.ts'

const OLD_PER_PASS = 1_000
/** Between two slices of a pass, the open invoices have their turn. */
const INVOICES_PER_STEP = 3_000

/**
 * Finds the payments in blocks that were skipped, by checking balances. The watched invoices are
 * checked after every skip. A *pass*, once in each idle interval, checks those that ended lately and
 * the next of the older ones. A *round* is as many passes as it takes to check every invoice.
 */
export type SkipChecker = {
  /** Follows a step, which may have made a skip. Says whether a pass is still under way. */
  run(step: { skip?: Skip; isStalled: boolean }): Promise<boolean>
  isPassDue(): boolean
}

type Pass = {
  /** The block last skipped to when it was planned. */
  from: number
  invoiceIds: string[]
  /** Where the round goes on from, or null if this pass ends it. */
  afterId: string | null
}

export function createSkipChecker(context: Context, source: Source): SkipChecker {
  const { db, clock } = context
  const { chain } = source
  const watchedAtSkip = new Set<string>()
  let checkedHash: Hash | undefined
  let passedAt = Number.NEGATIVE_INFINITY
  let wasPassStalled = false
  let pass: Pass | undefined

  const isPassDue = (): boolean => Math.abs(clock() - passedAt) >= chain.idleIntervalMs

  async function checkWatched(skip: Row<'skips'>): Promise<string[]> {
    const watched = (await watchedInvoices(context, chain)) ?? []
    const ids = [...new Set([...watched.map(({ id }) => id), ...watchedAtSkip])]
    await source.reconcile([...new Set([...ids, ...unfinishedIds()])])
    for (const id of ids) watchedAtSkip.delete(id)
    checkedHash = skip.hash
    return ids
  }

  function unfinishedIds(): string[] {
    return source.unfinished().map(({ invoiceId }) => invoiceId)
  }

  async function planPass(skip: Row<'skips'>, checkedIds: readonly string[]): Promise<Pass> {
    const listed = new Set([...checkedIds, ...(await recentInvoiceIds(context))])
    const most = listed.size + OLD_PER_PASS
    let afterId: string | null = skip.roundAfterId ?? ''
    while (afterId !== null && listed.size < most) {
      // One more than is wanted shows whether there are any after them.
      const page = await nextInvoiceIds(db, 'all', { afterId, limit: OLD_PER_PASS + 1 })
      const taken = page.filter((id) => listed.size < most && listed.add(id))
      const isLast: boolean = page.length <= OLD_PER_PASS && taken.length === page.length
      afterId = isLast ? null : (taken.at(-1) ?? null)
    }
    return { from: skip.number, invoiceIds: [...listed].slice(checkedIds.length), afterId }
  }

  function recordPass({ from, afterId }: Pass): Promise<void> {
    return db.transaction(async (tx) => {
      await lockCursor(tx, chain.id)
      const skip = await findSkip(tx, chain.id)
      if (!skip) return
      // A search that a restart cuts short must know how far back to look when it begins again.
      const roundFrom = unfinishedIds().length > 0 ? skip.checkedThrough : (skip.roundFrom ?? from)
      const round =
        afterId === null ? { checkedThrough: roundFrom, roundFrom: null } : { roundFrom }
      await saveSkip(tx, { ...skip, ...round, roundAfterId: afterId })
    })
  }

  async function carryOn(current: Pass): Promise<void> {
    await source.reconcile(current.invoiceIds.slice(0, INVOICES_PER_STEP))
    const invoiceIds = current.invoiceIds.slice(INVOICES_PER_STEP)
    pass = invoiceIds.length > 0 ? { ...current, invoiceIds } : undefined
    if (!pass) await recordPass(current)
  }

  return {
    isPassDue,

    async run({ skip: made, isStalled }) {
      for (const id of made?.invoiceIds ?? []) watchedAtSkip.add(id)
      // A pass on a node that was stuck has missed what the chain did since.
      if (wasPassStalled && !isStalled) passedAt = Number.NEGATIVE_INFINITY
      wasPassStalled = isStalled && (wasPassStalled || isPassDue())

      const skip = await findSkip(db, chain.id)
      const isOwed = skip !== undefined && isCheckOwed(skip)
      if (!isOwed) passedAt = clock()

      if (isOwed && !pass && (isPassDue() || hasFixedPace(chain))) {
        const startedAt = clock()
        pass = await planPass(skip, await checkWatched(skip))
        passedAt = startedAt
      } else if (isOwed && skip.hash !== checkedHash) await checkWatched(skip)
      else await source.reconcile(unfinishedIds())

      if (pass) await carryOn(pass)
      return pass !== undefined
    },
  }
}
