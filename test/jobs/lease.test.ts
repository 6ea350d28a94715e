import { describe, expect, test } from 'vitest'
import { updateRow } from '../../src/db/queries/rows.ts'
import { LEASE_MS, leaseDueJobs } from '../../src/jobs/lease.ts'
import { runJob } from '../../src/jobs/relay.ts'
import { emit, rowsOf, subscribe } from '../services/back-office/webhooks/setup.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'

describe.each(DATABASES)('leases on %s', (database) => {
  async function startWithJobs(count = 1) {
    const tw = await startTillwatch({ database })
    const shop = await subscribe(tw.merchant)
    await emit(tw, { count })
    return { tw, shop, lease: () => leaseDueJobs(tw.context), run: (t) => runJob(tw.context, t) }
  }

  test('relays that ask at the same moment get no job twice', async () => {
    const { lease } = await startWithJobs(10)

    const tickets = (await Promise.all([lease(), lease(), lease(), lease()])).flat()

    expect(tickets).toHaveLength(10)
    expect(new Set(tickets.map(({ id }) => id)).size).toBe(10)
  })

  test('a job comes back when its lease lapses, and the old ticket is then worthless', async () => {
    const { tw, shop, lease, run } = await startWithJobs()
    const [lost] = await lease()
    expect(await lease()).toEqual([])

    await tw.advance(LEASE_MS)
    const [fresh] = await lease()
    await run(lost)
    expect(shop.requests).toEqual([])

    await run(fresh)
    expect(shop.requests).toHaveLength(1)
  })

  test('a ticket that arrives twice runs its job once', async () => {
    const { shop, lease, run } = await startWithJobs()
    const [ticket] = await lease()

    await Promise.all([run(ticket), run(ticket)])

    expect(shop.requests).toHaveLength(1)
  })

  test('a job keeps its lease however late it starts and however long it runs', async () => {
    const { tw, shop, lease, run } = await startWithJobs()
    const release = shop.hang()
    const [ticket] = await lease()
    await tw.advance(LEASE_MS - 1)
    const running = run(ticket)
    await expect.poll(() => shop.requests.length).toBe(1)

    await tw.advance(1)
    expect(await lease()).toEqual([])

    await tw.advance(LEASE_MS)
    await expect.poll(async () => (await rowsOf(tw, 'outbox'))[0].leaseEndsAt > tw.now()).toBe(true)
    expect(await lease()).toEqual([])
    release()
    await running
    expect(await rowsOf(tw, 'outbox')).toEqual([])
  })

  test('a job that keeps throwing waits twice as long each time, up to ten minutes', async () => {
    const { tw, shop, lease } = await startWithJobs()
    const sealedSecret = Buffer.alloc(64).toString('base64')
    await tw.context.db.transaction((tx) =>
      updateRow(tx, 'webhookEndpoints', shop.endpoint.id, { sealedSecret }),
    )

    const waitsInSeconds = []
    for (let failure = 0; failure < 12; failure++) {
      const [ticket] = await lease()
      const now = tw.now()
      await runJob({ ...tw.context, clock: () => now }, ticket)
      const [{ runAt }] = await rowsOf(tw, 'outbox')
      waitsInSeconds.push((runAt - now) / 1000)
      await tw.advance(runAt - now)
    }

    expect(waitsInSeconds).toEqual([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 600, 600])
  })
})
