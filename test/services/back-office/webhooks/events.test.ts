import { describe, expect, onTestFinished, test } from 'vitest'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { emitEvent } from '../../../../src/services/kernel/transition.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'
import { emit, subscribe } from './setup.ts'

const page = (tw, limit, cursor) =>
  tw.merchant.ok('GET', `/v1/events?limit=${limit}${cursor ? `&cursor=${cursor}` : ''}`)
const numbers = ({ data }) => data.map((event) => event.data.n)
const types = ({ data }) => data.map(({ type }) => type)

describe.each(DATABASES)('the list of events on %s', (database) => {
  test('it is read oldest first in pages, and resumed from the last id seen', async () => {
    const tw = await startTillwatch({ database })
    await emit(tw, { count: 6 })

    const first = await page(tw, 3)
    const second = await page(tw, 3, first.nextCursor)
    expect([...numbers(first), ...numbers(second)]).toEqual([0, 1, 2, 3, 4, 5])
    expect(second.nextCursor).toBeNull()
    const last = second.data.at(-1)
    expect(await page(tw, 3, last.id)).toEqual({ data: [], nextCursor: null })
    expect(await tw.merchant.ok('GET', `/v1/events/${last.id}`)).toEqual(last)

    await emit(tw, { type: 'invoice.expired' })
    expect(types(await page(tw, 3, last.id))).toEqual(['invoice.expired'])
    expect(await page(tw, 3)).toEqual(first)
  })

  test('readers who come at the same moment see one order', async () => {
    const tw = await startTillwatch({ database })
    await emit(tw, { count: 20 })

    const limits = [2, 9, 5, 20]
    const pages = await Promise.all(limits.map((limit) => page(tw, limit)))

    expect(pages.map(numbers)).toEqual(limits.map((limit) => [...Array(limit).keys()]))
  })

  test('a cursor that the list has not given is refused', async () => {
    const tw = await startTillwatch({ database })
    const stranger = await tw.addMerchant()
    await emit(tw, { merchant: stranger })
    const [theirs] = await stranger.events()

    for (const cursor of [theirs.id, `evt_${'0'.repeat(32)}`, 'nonsense']) {
      const { body } = await tw.merchant.get(`/v1/events?cursor=${cursor}`)
      expect(body.detail).toMatch(/^cursor: /)
    }
  })
})

test('on PostgreSQL, a reader who catches up gets an earlier event that committed late', async () => {
  const tw = await startTillwatch({ database: 'postgres' })
  let commit = null
  const late = inTransaction(tw.context, async (work) => {
    await emitEvent(work, tw.merchant.id, 'invoice.expired', {})
    await new Promise((resolve) => {
      commit = resolve
    })
  })
  await expect.poll(() => commit).not.toBeNull()
  onTestFinished(() => commit())
  await emit(tw, { type: 'invoice.paid' })
  const seen = await page(tw, 10)
  expect(types(seen)).toEqual(['invoice.paid'])

  commit()
  await late

  expect(types(await page(tw, 10, seen.data[0].id))).toEqual(['invoice.expired'])
})

describe.each(DATABASES)('sending an event again on %s', (database) => {
  test('it goes with the same id to those subscribed now, or to the endpoint named', async () => {
    const tw = await startTillwatch({ database })
    const shop = await subscribe(tw.merchant)
    await emit(tw)
    await tw.work()
    const newcomer = await subscribe(tw.merchant)
    const uninterested = await subscribe(tw.merchant, { events: ['invoice.expired'] })
    const [id] = shop.ids()

    const answer = await tw.merchant.post(`/v1/events/${id}/resend`)
    await tw.work()
    expect(answer.status).toBe(202)
    expect(answer.body.endpointIds).toEqual([newcomer.endpoint.id, shop.endpoint.id])
    expect(uninterested.requests).toEqual([])

    await tw.merchant.ok('POST', `/v1/events/${id}/resend`, {
      endpointId: uninterested.endpoint.id,
    })
    await tw.work()
    expect([shop.ids(), newcomer.ids(), uninterested.ids()]).toEqual([[id, id], [id], [id]])
    expect(shop.requests[1].body).toBe(shop.requests[0].body)
    expect((await tw.merchant.ok('GET', `/v1/events/${id}/attempts`)).data).toHaveLength(4)
  })

  test('it is refused when no enabled endpoint would get it', async () => {
    const tw = await startTillwatch({ database })
    const shop = await subscribe(tw.merchant)
    await tw.merchant.ok('PATCH', shop.path, { enabled: false })
    await emit(tw)
    const [{ id }] = await tw.merchant.events()
    const resend = (body) => tw.merchant.post(`/v1/events/${id}/resend`, body)

    expect(await resend({})).toMatchObject({
      status: 409,
      body: { detail: 'No enabled endpoint wants invoice.paid.' },
    })
    expect(await resend({ endpointId: shop.endpoint.id })).toMatchObject({
      status: 409,
      body: { detail: 'That endpoint is disabled.' },
    })
  })
})
