import { Webhook } from 'standardwebhooks'
import { describe, expect, test } from 'vitest'
import { findRow, updateRow } from '../../src/db/queries/rows.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { emitEvent } from '../../src/services/kernel/transition.ts'
import { emit, rowsOf, subscribe } from '../services/back-office/webhooks/setup.ts'
import { useChain } from '../support/chain.ts'
import { startTillwatch } from '../support/server.ts'
import { expectEmptyOutbox, redisForTest, startWorker, startWorkerProgram } from './setup.ts'

const SLOTS_PER_LANE = 16

const chain = useChain()

describe.each([
  ['in-process', 'sqlite'],
  ['BullMQ', 'postgres'],
])('the %s runner on %s', (runner, database) => {
  async function start(settings) {
    const redis = runner === 'BullMQ' ? (await redisForTest()).url : undefined
    // Longer than a test waits, so that a hanging endpoint never frees a slot by timing out.
    const webhooks = { allowedNetworks: ['127.0.0.0/8'], timeoutMs: 60_000 }
    return startTillwatch({ database, redis, webhooks, roles: ['api', 'worker'], ...settings })
  }

  test('an invoice times out, and its merchant is told', async () => {
    const tw = await start({ chains: [chain.config()], roles: ['api', 'watcher', 'worker'] })
    const shop = await subscribe(tw.merchant)
    const invoice = await tw.merchant.createInvoice({ expiresInSeconds: 600 })

    await tw.advance(700_000, chain)
    await chain.mine()

    await expect.poll(shop.types).toEqual(['invoice.expired'])
    expect(await tw.merchant.path(invoice)).toEqual(['created', 'expired'])
    expect(shop.requests[0].event.data).toMatchObject({ id: invoice.id, status: 'expired' })
    await expectEmptyOutbox(tw)
  })

  test('a refused webhook is sent again with the same id and body, and both verify', async () => {
    const tw = await start()
    const shop = await subscribe(tw.merchant)
    shop.respond = (response) => response.writeHead(shop.requests.length > 1 ? 200 : 500).end()
    await emit(tw)
    await expect.poll(shop.attempts).not.toEqual([])
    await expect.poll(() => isRunning(tw)).toBe(false)

    await tw.advance(6_000)
    await expectEmptyOutbox(tw)

    const [{ id, ...event }] = await tw.merchant.events()
    expect(shop.ids()).toEqual([id, id])
    for (const { body, headers } of shop.requests) {
      expect(new Webhook(shop.endpoint.secret).verify(body, headers)).toEqual(event)
    }
  })

  test('a hanging endpoint with more events than slots delays no other endpoint', async () => {
    const tw = await start()
    const [stuck, healthy] = [await subscribe(tw.merchant), await subscribe(tw.merchant)]
    const release = stuck.hang()

    await emit(tw, { count: SLOTS_PER_LANE + 4 })
    await expect.poll(() => stuck.requests.length).toBe(SLOTS_PER_LANE)
    await emit(tw)
    await expect.poll(() => healthy.requests.length).toBe(SLOTS_PER_LANE + 5)
    expect(stuck.requests).toHaveLength(SLOTS_PER_LANE)

    release()
    await expectEmptyOutbox(tw)
    expect(stuck.ids().sort()).toEqual(healthy.ids().sort())
  })

  test('an event that hangs or fails delays no later event for the same endpoint', async () => {
    const tw = await start()
    const shop = await subscribe(tw.merchant)
    shop.respond = (response, { event }) => {
      if (event.type === 'invoice.expired') response.writeHead(500).end()
      if (event.type === 'invoice.paid') response.end()
    }
    await emit(tw, { type: 'invoice.confirming' })
    await emit(tw, { type: 'invoice.expired' })
    await expect.poll(() => new Set(shop.types()).size).toBe(2)

    await emit(tw, { type: 'invoice.paid' })

    const paid = (await tw.merchant.events()).at(-1)
    await expect
      .poll(async () => (await shop.attempts()).filter(({ succeeded }) => succeeded))
      .toMatchObject([{ eventId: paid.id }])
  })

  test('a job that throws keeps its error, and is run again until it works', async () => {
    const tw = await start()
    const shop = await subscribe(tw.merchant)
    const { db } = tw.context
    const { id, sealedSecret } = await findRow(db, 'webhookEndpoints', shop.endpoint.id)
    const store = (sealedSecret) =>
      db.transaction((tx) => updateRow(tx, 'webhookEndpoints', id, { sealedSecret }))
    await store(Buffer.alloc(64).toString('base64'))

    await emit(tw)
    await expect
      .poll(() => rowsOf(tw, 'outbox'))
      .toMatchObject([{ lastError: expect.stringMatching(/unable to authenticate/) }])
    expect(shop.requests).toEqual([])

    await store(sealedSecret)
    await tw.advance(2_000)
    await expectEmptyOutbox(tw)
    expect(await shop.attempts()).toMatchObject([{ attempt: 1, succeeded: true }])
  })

  test('a stopping worker finishes its job, and the next worker takes up the rest', async () => {
    const tw = await start({ roles: ['api'] })
    const first = await startWorker(tw)
    const shop = await subscribe(tw.merchant)
    const release = shop.hang()
    await emit(tw)
    await expect.poll(shop.types).toEqual(['invoice.paid'])

    const stopped = first.stop()
    release(503)
    await stopped
    expect(await shop.attempts()).toMatchObject([{ responseStatus: 503 }])

    await emit(tw, { type: 'invoice.expired' })
    shop.answer(200)
    await tw.advance(60_000)
    await startWorker(tw)
    await expectEmptyOutbox(tw)
    expect(shop.types().sort()).toEqual(['invoice.expired', 'invoice.paid', 'invoice.paid'])
  })

  test('a transaction that rolls back leaves no job and no event', async () => {
    const tw = await start()
    const shop = await subscribe(tw.merchant)

    const doomed = inTransaction(tw.context, async (work) => {
      await emitEvent(work, tw.merchant.id, 'invoice.expired', {})
      throw new Error('Changed my mind')
    })
    await expect(doomed).rejects.toThrow('Changed my mind')
    expect(await rowsOf(tw, 'outbox')).toEqual([])

    await emit(tw)
    await expectEmptyOutbox(tw)
    expect(shop.types()).toEqual(['invoice.paid'])
    expect(await tw.merchant.events()).toHaveLength(1)
  })

  test('two workers on one database run each job once', async () => {
    const tw = await start()
    const shop = await subscribe(tw.merchant)
    // A process of its own, because two SQLite writers in one would block each other.
    await startWorkerProgram(tw)

    await emit(tw, { count: 80 })

    await expectEmptyOutbox(tw)
    expect(shop.ids().sort()).toEqual((await tw.merchant.events()).map(({ id }) => id).sort())
  })
})

async function isRunning(tw) {
  return (await rowsOf(tw, 'outbox')).some(({ lease }) => lease !== null)
}
