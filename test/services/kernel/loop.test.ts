import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { createLog } from '../../../src/gateways/log.ts'
import { startLoop } from '../../../src/services/kernel/loop.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** A loop on the fake clock, with the times at which its turns began. */
function start(step, intervalMs = 1_000) {
  const origin = Date.now()
  const starts = []
  const logs = []
  const loop = startLoop({
    intervalMs,
    log: createLog('debug', { write: (line) => logs.push(JSON.parse(line)) }),
    failure: 'Cannot turn',
    step: async () => (await step(starts.push(Date.now() - origin))) === true,
  })
  return { ...loop, starts, logs }
}

const lasting = (ms) => () => new Promise((resolve) => setTimeout(resolve, ms))
const pass = (ms) => vi.advanceTimersByTimeAsync(ms)

function fail() {
  throw new Error('Out of order')
}

test('the interval runs from the start of one turn to the start of the next', async () => {
  const loop = start(lasting(300))
  await pass(2_500)
  expect(loop.starts).toEqual([0, 1_000, 2_000])
})

test('a turn that has more to do is followed without a wait', async () => {
  const loop = start((step) => step < 3)
  await pass(500)
  expect(loop.starts).toHaveLength(3)
})

test('waking cuts the wait short', async () => {
  const loop = start(() => false)
  await pass(200)
  loop.wake()
  await pass(100)
  expect(loop.starts).toEqual([0, 200])
})

test('wakes during a turn bring one more turn, after it has ended', async () => {
  const loop = start(lasting(300))
  loop.wake()
  loop.wake()
  await pass(299)
  expect(loop.starts).toHaveLength(1)
  await pass(600)
  expect(loop.starts).toHaveLength(2)
})

test('failures are logged and double the wait up to 30 seconds, until a turn succeeds', async () => {
  const loop = start((step) => step !== 8 && fail())
  await pass(93_500)
  expect(loop.starts.map((ms) => ms / 1000)).toEqual([0, 1, 3, 7, 15, 31, 61, 91, 92, 93])
  expect(loop.logs[0]).toMatchObject({ msg: 'Cannot turn', err: { message: 'Out of order' } })
})

test('a failure never shortens a long interval', async () => {
  const loop = start(fail, 60_000)
  await pass(130_000)
  expect(loop.starts).toEqual([0, 60_000, 120_000])
})

test('stopping waits for the turn under way, and starts no other', async () => {
  const loop = start(lasting(300))
  const stopped = vi.fn()
  loop.stop().then(stopped)
  await pass(299)
  expect(stopped).not.toHaveBeenCalled()
  await pass(5_000)
  expect(stopped).toHaveBeenCalled()
  expect(loop.starts).toEqual([0])
})

test('stopping a loop that is waiting leaves no timer behind', async () => {
  const loop = start(() => false)
  await pass(1)
  await loop.stop()
  expect(vi.getTimerCount()).toBe(0)
})
