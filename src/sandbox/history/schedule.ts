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
import type { CardStory, Story } from './scenario.ts'

/** Stories that start together. They are over within 40 minutes. */
export type Scene = [hoursAgo: number, crypto: Story[], cards?: CardStory[]]

const completed = order({ action: 'complete', reason: 'The report is ready' })
const failed = order({ action: 'fail', reason: 'The sample was spoilt' })

/** One scene a day, and more on the last, whose chart goes by the hour. */
export const SCHEDULE: readonly Scene[] = [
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
