import { describe, expect, test } from 'vitest'
import { useChain } from '../support/chain.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'

const ORDER = { amount: '10.00', currency: 'USD', metadata: { a: 1, b: 2 } }
const KEYED = { 'idempotency-key': 'order-7' }

const chain = useChain()

const create = (client, body = ORDER) => client.post('/v1/invoices', body, KEYED)
const invoicesOf = async (client) => (await client.ok('GET', '/v1/invoices')).data
const isReplay = ({ headers }) => headers.has('idempotent-replayed')

describe.each(DATABASES)('on %s', (database) => {
  const start = () => startTillwatch({ database, chains: [chain.config()] })

  test('a repeat gets the first answer, however it is spelled and whatever has happened since', async () => {
    const tw = await start()
    const first = await create(tw.merchant)
    await tw.merchant.ok('POST', `/v1/invoices/${first.body.id}/cancel`)
    await tw.restart({ chains: [] })

    const respelled = '{ "metadata": {"b": 2, "a": 1.0},\n "currency": "USD", "amount": "10.00" }'
    const repeat = await create(tw.merchant, respelled)

    expect([repeat.status, repeat.body]).toEqual([201, first.body])
    expect([first, repeat].map(isReplay)).toEqual([false, true])
    expect(await invoicesOf(tw.merchant)).toHaveLength(1)
  })

  test('the same key with another body or on another route is a 422 that does nothing', async () => {
    const { merchant } = await start()
    const { body: invoice } = await create(merchant)

    for (const answer of [
      await create(merchant, { ...ORDER, amount: '11.00' }),
      await create(merchant, { ...ORDER, metadata: { a: 1, b: 3 } }),
      await merchant.post(`/v1/invoices/${invoice.id}/cancel`, {}, KEYED),
    ]) {
      expect(answer).toMatchObject({ status: 422, body: { code: 'idempotency_key_reused' } })
    }
    expect(await invoicesOf(merchant)).toEqual([invoice])
  })

  test('twins sent at once make one invoice and one event, and all get the same answer', async () => {
    const { merchant } = await start()
    const answers = await Promise.all(Array.from({ length: 12 }, () => create(merchant)))

    const invoices = await invoicesOf(merchant)
    expect(invoices).toHaveLength(1)
    for (const { status, body } of answers) expect([status, body]).toEqual([201, invoices[0]])
    expect(answers.filter(isReplay)).toHaveLength(11)
    expect((await merchant.events()).map(({ type }) => type)).toEqual(['invoice.created'])
  })

  test('of different requests that race for one key, one wins', async () => {
    const { merchant } = await start()
    const answers = await Promise.all(
      ['1', '2', '3', '4'].map((amount) => create(merchant, { ...ORDER, amount })),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 422, 422, 422])
    expect(await invoicesOf(merchant)).toHaveLength(1)
  })

  test('twin cancellations all succeed, although only the first finds the invoice open', async () => {
    const { merchant } = await start()
    const invoice = await merchant.createInvoice()
    const cancel = () => merchant.post(`/v1/invoices/${invoice.id}/cancel`, {}, KEYED)

    const answers = await Promise.all(Array.from({ length: 6 }, cancel))

    expect(answers.map(({ body }) => body.status)).toEqual(Array(6).fill('cancelled'))
    expect(await merchant.path(invoice)).toEqual(['created', 'cancelled'])
  })

  test("a key belongs to the merchant: it is shared by their API keys, and nobody else's", async () => {
    const tw = await start()
    const { apiKey } = await tw.merchant.ok('POST', '/v1/api-keys')
    const other = await tw.addMerchant()
    const first = await create(tw.merchant)

    expect((await create(tw.client(apiKey))).body).toEqual(first.body)
    expect(await create(other)).toMatchObject({ status: 201, body: { merchantId: other.id } })
  })

  test('a request that was invalid or could not be served leaves its key free', async () => {
    const { merchant } = await start()
    expect((await create(merchant, { ...ORDER, amount: '0.001' })).status).toBe(422)
    expect((await create(merchant, { ...ORDER, currency: 'GBP' })).status).toBe(503)
    expect((await create(merchant)).status).toBe(201)
  })

  test('a conflict is kept and replayed like a success', async () => {
    const { merchant, admin } = await start()
    const { id } = await merchant.createInvoice()
    const force = () =>
      admin.post(`/v1/admin/invoices/${id}/force-complete`, { reason: 'Goodwill' }, KEYED)

    const first = await force()
    await merchant.ok('POST', `/v1/invoices/${id}/cancel`)
    const repeat = await force()

    expect([repeat.status, repeat.body, isReplay(repeat)]).toEqual([409, first.body, true])
    expect(repeat.headers.get('content-type')).toBe('application/problem+json')
  })
})
