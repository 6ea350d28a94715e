import { Queue } from 'bullmq'
import { Redis } from 'ioredis'
import { expect, onTestFinished, test } from 'vitest'
import { findSetting } from '../../src/db/queries/settings.ts'
import { LEASE_MS } from '../../src/jobs/lease.ts'
import { emit, rowsOf, subscribe } from '../services/back-office/webhooks/setup.ts'
import { startTillwatch } from '../support/server.ts'
import { expectEmptyOutbox, redisForTest, startWorkerProgram } from './setup.ts'

async function start(redis, roles = ['api', 'worker']) {
  const tw = await startTillwatch({ redis: redis.url, roles })
  return { tw, shop: await subscribe(tw.merchant) }
}

function connect(redis) {
  const client = new Redis(redis.url)
  onTestFinished(() => client.disconnect())
  return client
}

/** Emits an event whose ticket stays in Redis, because the queue is paused. */
async function strandTicket(tw, connection) {
  const name = await findSetting(tw.context.db, 'install_id')
  const queue = new Queue(name, { prefix: 'tillwatch', connection })
  await queue.pause()
  await emit(tw)
  await expect.poll(() => queue.count()).toBe(1)
  return queue
}

/** Lets leases lapse until every job is done. A job that is under way then may be repeated. */
function expectRecovery(tw) {
  const jobsLeft = async () => {
    const jobs = await rowsOf(tw, 'outbox')
    if (jobs.length > 0) await tw.advance(LEASE_MS / 10)
    return jobs
  }
  return expect.poll(jobsLeft, { interval: 100 }).toEqual([])
}

const messages = (tw) => tw.logs.map(({ msg }) => msg)

test('a job reaches its worker through Redis, which holds only a ticket for it', async () => {
  const redis = await redisForTest()
  const { tw, shop } = await start(redis)

  const queue = await strandTicket(tw, connect(redis))
  const [{ id, lease }] = await rowsOf(tw, 'outbox')
  expect((await queue.getWaiting()).map(({ data }) => data)).toEqual([{ id, lease }])
  expect(shop.requests).toEqual([])

  await queue.resume()
  await expectEmptyOutbox(tw)
  expect(shop.types()).toEqual(['invoice.paid'])
})

test('emptying Redis loses no job', async () => {
  const redis = await redisForTest()
  const { tw, shop } = await start(redis)
  const client = connect(redis)
  await strandTicket(tw, client)

  await client.flushall()
  await tw.advance(LEASE_MS)

  await expectEmptyOutbox(tw)
  expect(shop.types()).toEqual(['invoice.paid'])
})

test('with Redis down at the start, the API works and jobs run once Redis is up', async () => {
  const redis = await redisForTest()
  await redis.stop()
  const { tw, shop } = await start(redis)
  await emit(tw)
  await expect.poll(() => messages(tw)).toContain('Cannot relay jobs')
  expect(messages(tw)).toContain('Redis is failing; jobs wait in the database')
  expect(shop.requests).toEqual([])

  await redisForTest(redis.port)

  await expectRecovery(tw)
  expect(shop.types()).toContain('invoice.paid')
})

test('killing Redis loses neither the job under way nor those that come while it is down', async () => {
  const redis = await redisForTest()
  const { tw, shop } = await start(redis)
  const release = shop.hang()
  await emit(tw)
  await expect.poll(shop.types).toEqual(['invoice.paid'])

  await redis.stop()
  release()
  await expectEmptyOutbox(tw)
  await emit(tw, { type: 'invoice.expired' })
  await expect.poll(() => messages(tw)).toContain('Cannot relay jobs')
  await redisForTest(redis.port)

  await expectRecovery(tw)
  expect(new Set(shop.types())).toEqual(new Set(['invoice.paid', 'invoice.expired']))
})

test('a worker exits cleanly when Redis has never answered', async () => {
  const redis = await redisForTest()
  await redis.stop()
  const { tw } = await start(redis, ['api'])
  await emit(tw)
  const program = await startWorkerProgram(tw)

  expect(await program.stop()).toBe(0)
  expect(await rowsOf(tw, 'outbox')).toHaveLength(1)
})

test.each([
  ['is up', () => undefined],
  ['has been killed', (redis) => redis.stop()],
  ['has frozen', (redis) => connect(redis).call('CLIENT', 'PAUSE', 600_000, 'ALL')],
])('a worker records its job and exits cleanly when Redis %s', async (_, harm) => {
  const redis = await redisForTest()
  const { tw, shop } = await start(redis, ['api'])
  const program = await startWorkerProgram(tw)
  const release = shop.hang()
  await emit(tw)
  await expect.poll(shop.types).toEqual(['invoice.paid'])

  await harm(redis)
  const exited = program.stop()
  release()

  expect(await exited).toBe(0)
  expect(await shop.attempts()).toMatchObject([{ succeeded: true }])
  expect(program.output()).not.toMatch(/^[^{\n]/m)
})
