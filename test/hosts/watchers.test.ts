import { sql } from 'drizzle-orm'
import { describe, expect, onTestFinished, test } from 'vitest'
import { lockCursor } from '../../src/db/queries/chains.ts'
import { heldLeases, takeLease } from '../../src/db/queries/leases.ts'
import { connectRpc } from '../../src/gateways/evm/rpc.ts'
import { rowsOf } from '../services/back-office/webhooks/setup.ts'
import { usd, useChain } from '../support/chain.ts'
import { startPaying } from '../support/paying.ts'
import { DATABASES } from '../support/storage.ts'
import { cursorOf } from '../watcher/setup.ts'
import { deferred, startHost, startLink } from './setup.ts'

const chain = useChain()

const STANDING_BY = 'Standing by, as another process has this duty'
const NEVER_LAPSES = { leaseMs: 600_000 }
const BRIEF = { leaseMs: 200 }
const YEAR_MS = 365 * 86_400_000

/** A watcher whose calls to the chain are counted, and wait while it is paused. */
async function startWatcher(tw, { isPaused = false, ...options }) {
  let gate = deferred()
  const watcher = {
    polls: 0,
    waiting: 0,
    pause() {
      gate = deferred()
    },
    resume: () => gate.resolve(),
  }
  if (!isPaused) watcher.resume()
  const connect = (url) => {
    const rpc = connectRpc(url)
    const request = async (method, params) => {
      if (params[0] === 'latest') watcher.polls++
      watcher.waiting++
      await gate.promise
      watcher.waiting--
      return rpc.request(method, params)
    }
    return { ...rpc, request }
  }
  const host = await startHost(tw, ['watcher'], { connect, ...options })
  onTestFinished(watcher.resume)
  return Object.assign(watcher, host)
}

async function start(database) {
  const { tw, invoice, address } = await startPaying({ database, chains: [chain.config()] })
  return {
    tw,
    lease: async () => (await rowsOf(tw, 'leases'))[0],
    status: async () => (await tw.merchant.invoice(invoice)).status,
    async pay() {
      await chain.pay(chain.usdc, address, usd(10))
      await chain.mine(2)
    },
  }
}

describe.each(DATABASES)('on %s', (database) => {
  test('a standby asks the chain nothing whatever its clock says, and takes over when the other stops', async () => {
    const { tw, pay, status } = await start(database)
    const active = await startWatcher(tw, { failover: NEVER_LAPSES })
    await expect.poll(() => active.polls).toBeGreaterThan(0)
    const standby = await startWatcher(tw, { failover: BRIEF, clock: () => tw.now() + YEAR_MS })
    await expect.poll(standby.messages).toEqual([STANDING_BY])
    await pay()
    await expect.poll(status).toBe('paid')
    expect(standby.polls).toBe(0)

    active.pause()
    await expect.poll(() => active.waiting).toBeGreaterThan(0)
    const stopped = active.stop()
    await chain.mine()
    await expect.poll(() => cursorOf(tw)).toBe(await chain.head())
    active.resume()
    await stopped
  })

  test('a watcher that is deposed in the middle of a step writes nothing', async () => {
    const { tw, pay, status } = await start(database)
    const { db } = tw.context
    const before = await cursorOf(tw)
    await pay()
    const deposed = await startWatcher(tw, { failover: NEVER_LAPSES, isPaused: true })
    await expect.poll(() => deposed.waiting).toBeGreaterThan(0)
    await db.transaction(async (tx) => tx.sql.update(tx.tables.leases).set({ endsAt: 0 }))
    const successor = await startWatcher(tw, { failover: NEVER_LAPSES, isPaused: true })
    await expect.poll(() => successor.waiting).toBeGreaterThan(0)

    deposed.resume()
    await expect.poll(() => deposed.polls).toBeGreaterThan(2)
    expect([await cursorOf(tw), await status()]).toEqual([before, 'created'])
    await deposed.stop()
    expect(await heldLeases(db)).toEqual(new Set(['watch local']))

    successor.resume()
    await expect.poll(status).toBe('paid')
  })

  test("a dead holder's lease runs out, and the next is renewed all through a long step", async () => {
    const { tw, lease } = await start(database)
    await tw.context.db.transaction((tx) => takeLease(tx, 'watch local', 100))
    const watcher = await startWatcher(tw, { failover: BRIEF, isPaused: true })
    await expect.poll(() => watcher.waiting).toBeGreaterThan(0)
    const { endsAt } = await lease()
    await expect.poll(async () => (await lease()).renewedAt).toBeGreaterThan(endsAt)
    expect(await lease()).toMatchObject({ token: 2 })
  })
})

test('a host that freezes with the cursor locked holds up its standby only for a while, and then stands by', async () => {
  const { tw, pay, status } = await start('postgres')
  const link = await startLink(tw.config.database)
  const frozen = await startWatcher(tw, { failover: { leaseMs: 600 }, database: link.url })
  onTestFinished(link.thaw)
  await expect.poll(() => frozen.polls).toBeGreaterThan(0)

  const locked = deferred()
  const outcome = frozen.context.db
    .transaction(async (tx) => {
      await lockCursor(tx, 'local')
      // The limit is read, and then cut short.
      const name = 'idle_in_transaction_session_timeout'
      const limit = sql`current_setting(${name})`
      const shortened = sql`set_config(${name}, '1000', true)`
      const [row] = await tx.sql.select({ limit, shortened }).from(tx.tables.cursors)
      link.freeze()
      locked.resolve(row.limit)
    })
    .catch(() => 'undone')
  expect(await locked.promise).toBe('10s')
  await startWatcher(tw, { failover: { leaseMs: 1_000 } })
  await pay()
  await expect.poll(status).toBe('paid')

  link.thaw()
  expect(await outcome).toBe('undone')
  await expect.poll(frozen.messages).toContain('Another process has taken over')
})
