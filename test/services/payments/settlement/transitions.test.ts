import { eq } from 'drizzle-orm'
import { describe, expect, test } from 'vitest'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { lockRecord } from '../../../../src/services/payments/records/invoice.ts'
import { transitionInvoice } from '../../../../src/services/payments/settlement/settle.ts'
import { useChain } from '../../../support/chain.ts'
import { PAIRS, WHO } from '../../../support/invoice-expectations.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  async function setUp() {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    await tw.merchant.ok('POST', '/v1/webhook-endpoints', {
      url: 'http://127.0.0.1:1/',
      events: ['*'],
    })
    const { id } = await tw.merchant.createInvoice()
    const { db } = tw.context
    const { invoices, history, events, outbox } = db.tables
    return {
      tw,
      id,
      putIn: (status) => db.transaction(({ sql }) => sql.update(invoices).set({ status })),
      move: (work, record, on) =>
        transitionInvoice(work, record, {
          on,
          actor: { role: WHO[on][0], id: 'someone' },
          reason: 'Why',
        }),
      stored: async () => ({
        invoice: (await db.sql.select().from(invoices))[0],
        history: await db.sql.select().from(history).orderBy(history.sequence),
        events: await db.sql.select().from(events).orderBy(events.sequence),
        deliveries: await db.sql
          .select()
          .from(outbox)
          .where(eq(outbox.type, 'webhook.deliver'))
          .orderBy(outbox.id),
      }),
    }
  }

  test('each allowed pair writes status, history, event and outbox row, and each other writes nothing', async () => {
    const { tw, id, putIn, move, stored } = await setUp()
    for (const { status, event, to } of PAIRS) {
      await putIn(status)
      const before = await stored()
      const moving = inTransaction(tw.context, async (work) =>
        move(work, await lockRecord(work.tx, id), event),
      )
      if (!to) {
        await expect(moving, `${event} on ${status}`).rejects.toMatchObject({
          code: 'invalid_transition',
        })
        expect(await stored()).toEqual(before)
        continue
      }
      await moving
      const after = await stored()
      const added = (table) => after[table].slice(before[table].length)
      expect(after.invoice).toMatchObject({ status: to, version: before.invoice.version + 1 })
      expect(added('history')).toMatchObject([
        { fromStatus: status, toStatus: to, reason: 'Why', actor: WHO[event][0] },
      ])
      expect(added('events')).toMatchObject([
        { type: event === 'reorg' ? 'invoice.reorged' : `invoice.${to}` },
      ])
      expect(added('deliveries')).toMatchObject([{ payload: { eventId: added('events')[0].id } }])
    }
  })

  test('a failure after a transition undoes all of it', async () => {
    const { tw, id, move, stored } = await setUp()
    const before = await stored()
    const failing = inTransaction(tw.context, async (work) => {
      await move(work, await lockRecord(work.tx, id), 'cancel')
      throw new Error('later failure')
    })
    await expect(failing).rejects.toThrow('later failure')
    expect(await stored()).toEqual(before)
  })

  test('a transition from a stale copy of the row is refused', async () => {
    const { tw, id, move } = await setUp()
    const stale = await inTransaction(tw.context, (work) => lockRecord(work.tx, id))
    await tw.merchant.ok('POST', `/v1/invoices/${id}/cancel`)
    await expect(inTransaction(tw.context, (work) => move(work, stale, 'open'))).rejects.toThrow(
      'must be locked',
    )
  })

  test('of twenty cancellations at once, one succeeds', async () => {
    const { tw, id } = await setUp()
    const answers = await Promise.all(
      Array.from({ length: 20 }, () => tw.merchant.post(`/v1/invoices/${id}/cancel`)),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(19).fill(409)])
    expect(await tw.merchant.path({ id })).toEqual(['created', 'cancelled'])
  })
})
