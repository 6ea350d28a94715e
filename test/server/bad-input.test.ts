import { describe, expect, test } from 'vitest'
import { useChain } from '../support/chain.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'

const ORDER = { amount: '10.00', currency: 'USD' }

const BAD_INVOICE_FIELDS = {
  amount: [undefined, null, 10, '', '-1', '1e3', '1,00', ' 1', '.5', '1.001', '١٠'],
  currency: [undefined, 840, '', 'DOGE', 'XXX'],
  reference: [7, '', ' ', 'a\0b', 'x'.repeat(201)],
  description: [{}, '\ud83d', 'x'.repeat(1_001)],
  metadata: ['text', [], false, { text: 'é'.repeat(4_100) }],
  customerEmail: ['ada', 'ada@example.com\nBcc: eve@example.com'],
  cancelUrl: ['javascript:alert(1)'],
  successUrl: ['/thanks', 'javascript:alert(1)', 'https://', 'https://ada:pw@shop.example'],
  expiresInSeconds: [0, -1, 1.5, '60', 30 * 24 * 60 * 60 + 1],
  methods: ['crypto', []],
  ammount: ['10.00'],
}

const BAD_FILTERS = {
  limit: ['', '0', '101', '1.5', 'ten', '1&limit=2'],
  cursor: ['7', '%00'],
  status: ['PAID', 'paid&status=expired'],
  reference: ['%00'],
  createdFrom: ['yesterday', '2025-02-30', '2025-01-01T00:00:00'],
  createdBefore: ['01/02/2025'],
  state: ['paid'],
}

const chain = useChain()

function expectFault({ status, headers, body }, field, input) {
  const label = `${field} = ${JSON.stringify(input)?.slice(0, 40)}`
  expect
    .soft([status, headers.get('content-type')], label)
    .toEqual([422, 'application/problem+json'])
  expect.soft(body, label).toMatchObject({ status: 422, code: 'invalid_request' })
  expect.soft(new Set(body.errors?.map((error) => error.field)), label).toEqual(new Set([field]))
  expect.soft(body.detail, label).toContain(`${field}: `)
}

const casesOf = (table) =>
  Object.entries(table).flatMap(([field, values]) => values.map((value) => [field, value]))

describe.each(DATABASES)('on %s', (database) => {
  test('each bad invoice field, filter or id is named, and nothing is stored', async () => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    const { merchant } = tw
    for (const [field, value] of casesOf(BAD_INVOICE_FIELDS)) {
      expectFault(await merchant.post('/v1/invoices', { ...ORDER, [field]: value }), field, value)
    }
    for (const [field, value] of casesOf(BAD_FILTERS)) {
      expectFault(await merchant.get(`/v1/invoices?${field}=${value}`), field, value)
    }
    for (const id of ['7', '%00', '%E0%A4%A', merchant.id]) {
      expect((await merchant.get(`/v1/invoices/${id}`)).body.code, id).toBe('not_found')
    }
    expect((await merchant.ok('GET', '/v1/invoices')).data).toEqual([])
    expect(tw.logs).toEqual([])
  })
})

test('each bad setting, treasury, reason or idempotency key is named', async () => {
  const { admin, merchant } = await startTillwatch({ chains: [chain.config()] })
  const shop = { name: 'Shop', treasury: '0xa0Ee7A142d267C1f36714E4a8F75612F20a79720' }
  const mistyped = shop.treasury.replace('a0Ee', 'a0EE')
  const treasury = [undefined, 'shop.eth', mistyped, `0x${'0'.repeat(40)}`, chain.usdc]
  for (const [field, value] of casesOf({ name: [undefined, ' ', 'x'.repeat(101)], treasury })) {
    expectFault(await admin.post('/v1/admin/merchants', { ...shop, [field]: value }), field, value)
  }

  // A stolen API key must not be able to redirect the money.
  const changes = { treasury: [shop.treasury], underpaymentToleranceBps: [-1, 1_001, 0.5] }
  for (const [field, value] of casesOf(changes)) {
    expectFault(await merchant.call('PATCH', '/v1/merchant', { [field]: value }), field, value)
  }

  const { id } = await merchant.createInvoice()
  expectFault(await merchant.post(`/v1/invoices/${id}/cancel`, { reason: ' ' }), 'reason')
  expectFault(await admin.post(`/v1/admin/invoices/${id}/force-complete`), 'reason')
  for (const key of ['', 'é', 'k'.repeat(256)]) {
    const answer = await merchant.post('/v1/invoices', ORDER, { 'idempotency-key': key })
    expectFault(answer, 'Idempotency-Key', key)
  }
})

test('all the faults of a request are listed together, in words a developer can act on', async () => {
  const { merchant } = await startTillwatch()
  const { body } = await merchant.post('/v1/invoices', { amount: 10, methods: ['cash'], ttl: 60 })
  expect(body).toMatchObject({ type: 'about:blank', title: 'Unprocessable Entity' })
  expect(body.errors).toEqual([
    { field: 'amount', message: expect.stringContaining('decimal string such as "10.00"') },
    { field: 'currency', message: 'is required' },
    { field: 'methods[0]', message: expect.stringContaining('crypto') },
    { field: 'ttl', message: 'is not a known field' },
  ])
})

test('a body that is not a JSON object is refused for what it is', async () => {
  const tw = await startTillwatch()
  const send = async (body, type = 'application/json') => {
    const headers = { authorization: `Bearer ${tw.merchant.apiKey}`, 'content-type': type }
    const response = await fetch(`${tw.url}/v1/merchant`, { method: 'PATCH', headers, body })
    const { code, name } = await response.json()
    return [response.status, code ?? name]
  }

  expect(await send('{"name":')).toEqual([400, 'malformed_json'])
  expect(await send(Buffer.from('{"name":"Café"}', 'latin1'))).toEqual([400, 'malformed_json'])
  expect(await send('name=A', 'text/plain')).toEqual([415, 'unsupported_media_type'])
  expect(await send('\ufeff{"name":"Café"}', 'Application/JSON; charset=utf-8')).toEqual([
    200,
    'Café',
  ])
  for (const body of ['null', '[]', '"text"']) {
    expectFault(await tw.merchant.post('/v1/invoices', body), 'body', body)
  }
})

test('a number that JSON would round is refused, and not stored changed', async () => {
  const { merchant } = await startTillwatch()
  for (const number of ['9007199254740993', '-1e400']) {
    const body = `{"amount":"1","currency":"USD","metadata":{"ids":[${number}]}}`
    expectFault(await merchant.post('/v1/invoices', body), 'metadata.ids[0]', number)
  }
})

test('an unknown route is a problem document too', async () => {
  const { merchant } = await startTillwatch()
  const { status, headers, body } = await merchant.get('/v1/invoice')
  expect([status, body.code]).toEqual([404, 'not_found'])
  expect(headers.get('content-type')).toBe('application/problem+json')
})
