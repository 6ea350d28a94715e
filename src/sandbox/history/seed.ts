import { HOUR_MS, MINUTE_MS } from '../../core/time.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'
import { order, paidByCard, subscriber, trial } from './cards.ts'
import {
  abandoned,
  cancelled,
  cancelledAfterPart,
  forced,
  overpaid,
  paid,
  paidInTwo,
  partlyPaid,
  refundWaiting,
  swept,
  toppedUp,
  unviewed,
} from './crypto.ts'
import type { CardScenario, Scenario, SeedContext } from './scenario.ts'

const SEED = 20_240_229
const FIRST_NUMBER = 1001
/** Past an invoice's 30 minutes. */
const EXPIRY_MS = 32 * MINUTE_MS

/** Scenarios that start together. They are over within 40 minutes. */
type Batch = [hoursAgo: number, crypto: Scenario[], cards?: CardScenario[]]

const completed = order({ action: 'complete', reason: 'The report is ready' })
const failed = order({ action: 'fail', reason: 'The sample was spoilt' })

/** One batch a day, and more on the last, whose chart goes by the hour. */
const SCHEDULE: readonly Batch[] = [
  [240, [paid, paid, abandoned], [subscriber('PRO', 'stays')]],
  [216, [paid, toppedUp, unviewed]],
  [192, [paid, paid, paidInTwo], [completed]],
  [168, [paid, paid, cancelled], [subscriber('EXPERT', 'stays')]],
  [144, [paid, forced, abandoned], [paidByCard]],
  [120, [paid, paid, paid, unviewed], [subscriber('PRO', 'lapses')]],
  [96, [swept, paid, paid, abandoned], [failed]],
  [72, [paid, paid, toppedUp], [subscriber('PRO', 'cancels')]],
  [48, [paid, paid, cancelledAfterPart], [trial]],
  [22, [paid, paid, unviewed]],
  [17, [paid, overpaid], [paidByCard]],
  [12, [paid, paidInTwo, abandoned]],
  [8, [paid, refundWaiting]],
  [4, [paid, paid, partlyPaid], [order()]],
  [1, [paid, paid], [paidByCard]],
]

/** How far back the clock must start. */
export const HISTORY_MS = (Math.max(...SCHEDULE.map(([hoursAgo]) => hoursAgo)) + 1) * HOUR_MS

export type SeedOptions = Pick<SeedContext, 'merchant' | 'admin' | 'chain'> & {
  /** Without one, nobody pays by card. */
  stripe: SimulatedAccount | undefined
  confirmations: number
  /** Sets every clock this far behind the machine's. */
  setBack(ms: number): Promise<void>
  /** Resolves when the server has read the chain and run every job that is due. */
  catchUp(): Promise<void>
}

/** Has customers use the real API, chain and simulator, from `HISTORY_MS` ago up to the present. */
export async function seedHistory(options: SeedOptions): Promise<void> {
  let [state, number] = [SEED, FIRST_NUMBER]
  function random(): number {
    state = (state * 48_271) % 2_147_483_647
    return state / 2_147_483_647
  }
  const context = { ...options, random, nextNumber: () => number++ }
  await options.catchUp()
  for (const batch of SCHEDULE) await runBatch(options, context, batch)
  await options.setBack(0)
  await options.chain.mine()
  await options.catchUp()
}

async function runBatch(options: SeedOptions, context: SeedContext, batch: Batch): Promise<void> {
  const [hoursAgo, crypto, cards = []] = batch
  const { chain, stripe } = options
  const scenarios = [
    ...crypto.map((scenario) => scenario(context)),
    ...(stripe ? cards.map((scenario) => scenario(context, stripe)) : []),
  ]
  const confirming = (): number => (0.5 + 1.5 * context.random()) * MINUTE_MS
  let agoMs = hoursAgo * HOUR_MS

  for (const pauseMs of [0, 2 * MINUTE_MS, confirming(), 2 * confirming(), EXPIRY_MS]) {
    agoMs -= Math.round(pauseMs)
    await options.setBack(agoMs)
    await chain.mine(options.confirmations - 1)
    for (const scenario of scenarios) await scenario.next()
    await chain.mine()
    await options.catchUp()
  }
}
