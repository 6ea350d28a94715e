import { HOUR_MS, MINUTE_MS } from '../../core/time.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'
import type { Stage } from './scenario.ts'
import { SCHEDULE, type Scene } from './schedule.ts'

const SEED = 20_240_229
const FIRST_NUMBER = 1001
/** Past an invoice's 30 minutes. */
const EXPIRY_MS = 32 * MINUTE_MS

/** How far back the clock must start. */
export const HISTORY_MS = (Math.max(...SCHEDULE.map(([hoursAgo]) => hoursAgo)) + 1) * HOUR_MS

export type World = Pick<Stage, 'merchant' | 'admin' | 'chain'> & {
  /** Without one, nobody pays by card. */
  stripe: SimulatedAccount | undefined
  confirmations: number
  /** Sets every clock this far behind the machine's. */
  setBack(ms: number): Promise<void>
  /** Resolves when the server has read the chain and run every job that is due. */
  catchUp(): Promise<void>
}

/** Has customers use the real API, chain and simulator, from `HISTORY_MS` ago up to the present. */
export async function playHistory(world: World): Promise<void> {
  const [payer = ''] = await world.chain.rpc<string[]>('eth_accounts')
  let [state, number] = [SEED, FIRST_NUMBER]
  function random(): number {
    state = (state * 48_271) % 2_147_483_647
    return state / 2_147_483_647
  }
  const stage = { ...world, payer, random, nextNumber: () => number++ }
  await world.catchUp()
  for (const scene of SCHEDULE) await playScene(world, stage, scene)
  await world.setBack(0)
  await world.chain.mine()
  await world.catchUp()
}

async function playScene(world: World, stage: Stage, scene: Scene): Promise<void> {
  const [hoursAgo, crypto, cards = []] = scene
  const { chain, stripe } = world
  const stories = [
    ...crypto.map((story) => story(stage)),
    ...(stripe ? cards.map((story) => story(stage, stripe)) : []),
  ]
  const confirming = (): number => (0.5 + 1.5 * stage.random()) * MINUTE_MS
  let agoMs = hoursAgo * HOUR_MS

  for (const pauseMs of [0, 2 * MINUTE_MS, confirming(), 2 * confirming(), EXPIRY_MS]) {
    agoMs -= Math.round(pauseMs)
    await world.setBack(agoMs)
    await chain.mine(world.confirmations - 1)
    for (const story of stories) await story.next()
    await chain.mine()
    await world.catchUp()
  }
}
