import { type Address, type BlockRef, type Chain, hasFixedPace } from '../core/chain.ts'
import { PACE } from '../core/pace.ts'
import {
  invoicesOnScreen,
  isCursorAwaited,
  oldestConfirming,
  watchRequestOf,
} from '../db/queries/watching.ts'
import type { Context } from '../services/kernel/context.ts'
import { MAX_WATCHED, watchedInvoices } from './watched.ts'

/** After steps that brought no news, enough quick ones to try ten URLs and see that a chain has stopped. */
const MAX_STALLED_STEPS = 50

/** How a step ended. */
export type Outcome = {
  head: BlockRef
  confirmedThrough: number
  /** It left blocks unread, so that a glance can stand in for the next step. */
  isSkipping: boolean
  isStalled: boolean
  /** A search for a transaction has failed or is unfinished, and is to be carried on. */
  isSearching: boolean
}

/** A step moves the cursor. A glance is one call that tells whether a step is needed. */
export type Due = 'step' | { glanceAt: Address[] } | undefined

/** Decides what a watcher does at each poll, from the database alone. */
export type Schedule = {
  due(): Promise<Due>
  /** `at` is when the step began. */
  stepped(outcome: Outcome, at: number): void
}

export function createSchedule(context: Context, chain: Chain): Schedule {
  const { db, clock } = context
  const { id, pollIntervalMs } = chain
  let last: (Outcome & { at: number }) | undefined
  let firstHead: BlockRef | undefined
  let glancedAt = 0
  let stalledSteps = 0
  let searchingSteps = 0

  /** Polls come at whole intervals, so the nearest one counts. */
  const hasPassed = (ms: number, since: number): boolean =>
    Math.abs(clock() - since) + pollIntervalMs / 2 >= ms

  /** How long after the last step a block should be final, going by the chain's pace so far. */
  function msUntilFinal({ head, confirmedThrough }: Outcome, number: number): number {
    if (typeof chain.confirmations !== 'number' || !firstHead || firstHead.number >= head.number)
      return Number.POSITIVE_INFINITY
    const blockMs = (head.timeMs - firstHead.timeMs) / (head.number - firstHead.number)
    return (number - confirmedThrough) * blockMs + pollIntervalMs / 2
  }

  async function stepIntervalMs(outcome: Outcome, isPageOpen: boolean): Promise<number> {
    if (stalledSteps > 0 && stalledSteps <= MAX_STALLED_STEPS) return 0
    if (!outcome.isSkipping && isPageOpen) return 0
    const intervals = [outcome.isSkipping ? Number.POSITIVE_INFINITY : PACE.openMs]
    if (searchingSteps > 0) intervals.push(pollIntervalMs * 2 ** (searchingSteps - 1), PACE.openMs)
    const [request] = await watchRequestOf(db, { subject: id })
    if (request && request.until > clock()) intervals.push(PACE.confirmingMs)
    if (await isCursorAwaited(db, id)) intervals.push(PACE.openMs)
    const confirming = (await oldestConfirming(db, { chain: id }))[0]?.number
    if (typeof confirming === 'number') {
      intervals.push(isPageOpen ? PACE.confirmingMs : PACE.openMs)
      intervals.push(msUntilFinal(outcome, confirming))
    }
    return Math.min(...intervals)
  }

  return {
    async due() {
      if (!last || hasFixedPace(chain)) return 'step'
      const onScreen = await invoicesOnScreen(db, { now: clock(), limit: MAX_WATCHED })
      if (hasPassed(await stepIntervalMs(last, onScreen.length > 0), last.at)) return 'step'
      if (!last.isSkipping) return undefined

      const isEveryDue = hasPassed(PACE.openMs, glancedAt)
      if (isEveryDue) glancedAt = clock()
      const invoices = isEveryDue ? await watchedInvoices(context, chain) : onScreen
      if (!invoices) return 'step'
      return invoices.length > 0 ? { glanceAt: invoices.map(({ address }) => address) } : undefined
    },

    stepped(outcome, at) {
      last = { ...outcome, at }
      glancedAt = at
      firstHead ??= outcome.head
      stalledSteps = outcome.isStalled ? stalledSteps + 1 : 0
      searchingSteps = outcome.isSearching ? searchingSteps + 1 : 0
    },
  }
}
