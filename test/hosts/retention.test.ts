import { expect, test } from 'vitest'
import { insertStripeEvent } from '../../src/db/queries/stripe.ts'
import { purgeOldRows } from '../../src/services/back-office/retention.ts'
import { clearAlert, dismissAlert, raiseAlert } from '../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { emit, rowsOf, subscribe } from '../services/back-office/webhooks/setup.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'
import { startHost } from './setup.ts'

const DAY_MS = 86_400_000
const TABLES = ['idempotencyKeys', 'stripeEvents', 'webhookAttempts', 'alerts']

async function addStripeEvents({ tx, now }, count) {
  for (let n = 0; n < count; n++) {
    await insertStripeEvent(tx, { merchantId: 'm', eventId: `${n}`, type: 't', receivedAt: now })
  }
}

test.each(DATABASES)(
  'on %s each kind of row goes at its own age, and nothing else goes',
  async (database) => {
    const tw = await startTillwatch({ database })
    await subscribe(tw.merchant)
    await emit(tw)
    await tw.work()
    await tw.admin.post('/v1/api-keys', undefined, { 'idempotency-key': 'once' })
    await inTransaction(tw.context, async (work) => {
      await addStripeEvents(work, 1)
      for (const subjectId of ['cleared', 'dismissed', 'firing'])
        await raiseAlert(work, {
          kind: 'stripe_keys',
          merchantId: null,
          subjectId,
          message: 'Wrong',
        })
      await clearAlert(work, 'stripe_keys', 'cleared')
    })
    const { id } = (await rowsOf(tw, 'alerts')).find(({ subjectId }) => subjectId === 'dismissed')
    const how = { actor: { role: 'admin', id: tw.admin.id }, reason: 'Known' }
    await inTransaction(tw.context, (work) => dismissAlert(work, id, how))

    const count = (tables) =>
      Promise.all(tables.map(async (name) => (await rowsOf(tw, name)).length))
    const others = Object.keys(tw.context.db.tables).filter(
      (name) => ![...TABLES, 'counters'].includes(name),
    )
    const before = await count(others)
    const start = tw.now()
    async function leftAfter(days, changes) {
      const context = { ...tw.context, clock: () => start + days * DAY_MS }
      await purgeOldRows(context, { ...tw.config.retention, ...changes })
      return count(TABLES)
    }

    expect(await leftAfter(29)).toEqual([1, 1, 1, 3])
    expect(await leftAfter(31, { idempotencyKeyDays: 'forever' })).toEqual([1, 1, 1, 3])
    expect(await leftAfter(31)).toEqual([0, 1, 1, 3])
    expect(await leftAfter(61)).toEqual([0, 0, 1, 3])
    expect(await leftAfter(91)).toEqual([0, 0, 0, 3])
    expect(await leftAfter(366)).toEqual([0, 0, 0, 2])
    expect((await rowsOf(tw, 'alerts')).map(({ subjectId }) => subjectId)).not.toContain('cleared')
    expect(await count(others)).toEqual(before)
  },
)

test('rows go 500 at a time, and a worker goes on until none is left', async () => {
  const tw = await startTillwatch({ retention: { stripeEventDays: 1 } })
  await inTransaction(tw.context, (work) => addStripeEvents(work, 1_001))
  await tw.advance(2 * DAY_MS)

  await purgeOldRows(tw.context, tw.config.retention)
  expect(await rowsOf(tw, 'stripeEvents')).toHaveLength(501)
  await startHost(tw, ['worker'])
  await expect.poll(() => rowsOf(tw, 'stripeEvents')).toEqual([])
})
