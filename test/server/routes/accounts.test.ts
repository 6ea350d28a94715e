import { createHash } from 'node:crypto'
import { describe, expect, test } from 'vitest'
import { routesByTag } from '../../../src/server/routes/all.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'

const WALLET = '0xa0Ee7A142d267C1f36714E4a8F75612F20a79720'
const NOBODY = `mer_${'0'.repeat(32)}`

const routes = Object.values(routesByTag)
  .flat()
  .map(({ method, path }) => [method.toUpperCase(), path.replace('{id}', NOBODY)])

test('every route refuses a missing, unknown or misplaced key with a 401', async () => {
  const tw = await startTillwatch()
  const { apiKey } = tw.admin
  for (const [method, path] of routes) {
    for (const authorization of ['', `Bearer ${apiKey}0`, `Basic ${apiKey}`]) {
      const answer = await tw.client().call(method, path, undefined, { authorization })
      expect([answer.status, answer.body.code], path).toEqual([401, 'unauthorized'])
      expect(answer.headers.get('www-authenticate')).toBe('Bearer')
    }
  }
})

test('a merchant gets a 403 everywhere under /v1/admin, and an admin cannot issue invoices', async () => {
  const { merchant, admin } = await startTillwatch()
  const forAdmins = routes.filter(([, path]) => path.startsWith('/v1/admin/'))
  for (const [method, path] of [...forAdmins, ['GET', '/v1/admin/nothing']]) {
    const { status, body } = await merchant.call(method, path)
    expect([status, body.code], path).toEqual([403, 'forbidden'])
  }
  expect((await admin.get('/v1/admin/nothing')).status).toBe(404)
  expect((await admin.post('/v1/invoices', { amount: '1', currency: 'USD' })).status).toBe(403)
})

describe.each(DATABASES)('on %s', (database) => {
  test('an admin creates a merchant, whose key reads and changes their settings alone', async () => {
    const tw = await startTillwatch({ database })
    const request = { name: 'Café', treasury: WALLET.toLowerCase() }
    const { apiKey, ...created } = await tw.admin.ok('POST', '/v1/admin/merchants', request)
    const cafe = tw.client(apiKey)

    expect(created).toMatchObject({ name: 'Café', treasury: WALLET, underpaymentToleranceBps: 0 })
    expect(await cafe.ok('PATCH', '/v1/merchant', {})).toEqual(created)
    await cafe.ok('PATCH', '/v1/merchant', { underpaymentToleranceBps: 50 })
    await cafe.ok('PATCH', '/v1/merchant', { name: 'Bar' })
    const changed = { ...created, name: 'Bar', underpaymentToleranceBps: 50 }
    expect(await cafe.ok('GET', '/v1/merchant')).toEqual(changed)

    const first = await tw.admin.ok('GET', '/v1/admin/merchants?limit=1')
    expect(first.data).toEqual([changed])
    expect(
      await tw.admin.ok('GET', `/v1/admin/merchants?cursor=${first.nextCursor}`),
    ).toMatchObject({
      data: [{ name: 'Test Shop', underpaymentToleranceBps: 0 }],
      nextCursor: null,
    })
  })

  test("a revoked key stops at once, and its owner's other key goes on", async () => {
    const tw = await startTillwatch({ database })
    const { apiKey, ...key } = await tw.merchant.ok('POST', '/v1/api-keys')
    expect((await tw.client(apiKey).ok('GET', '/v1/merchant')).id).toBe(tw.merchant.id)

    const revoked = await tw.merchant.ok('POST', `/v1/api-keys/${key.id}/revoke`)
    expect(revoked).toEqual({
      ...key,
      lastUsedAt: expect.any(String),
      revokedAt: expect.any(String),
    })
    expect((await tw.client(apiKey).get('/v1/merchant')).status).toBe(401)

    await tw.advance(60_000)
    expect(await tw.merchant.ok('POST', `/v1/api-keys/${key.id}/revoke`)).toEqual(revoked)
    expect((await tw.merchant.ok('GET', '/v1/api-keys')).data).toEqual([
      revoked,
      expect.objectContaining({ lastFour: tw.merchant.apiKey.slice(-4), revokedAt: null }),
    ])
  })

  test("an admin can replace a merchant's key, and another merchant cannot touch it", async () => {
    const { admin, merchant, client, addMerchant } = await startTillwatch({ database })
    const keys = `/v1/admin/merchants/${merchant.id}/api-keys`
    const [key] = (await admin.ok('GET', keys)).data
    const revoke = `/v1/api-keys/${key.id}/revoke`

    expect((await (await addMerchant()).post(revoke)).status).toBe(404)
    expect((await merchant.get('/v1/merchant')).status).toBe(200)
    await admin.ok('POST', revoke)
    expect((await merchant.get('/v1/merchant')).status).toBe(401)

    const { apiKey } = await admin.ok('POST', keys)
    expect((await client(apiKey).ok('GET', '/v1/merchant')).id).toBe(merchant.id)
    expect((await admin.post(`/v1/admin/merchants/${NOBODY}/api-keys`)).status).toBe(404)
    expect((await admin.get(`/v1/admin/merchants/${admin.id}/api-keys`)).status).toBe(404)
  })

  test('no table or log line holds a key, even one that an idempotent answer can replay', async () => {
    const tw = await startTillwatch({ database })
    const issue = () => tw.merchant.post('/v1/api-keys', {}, { 'idempotency-key': 'k' })
    const { apiKey } = (await issue()).body
    expect((await issue()).body.apiKey).toBe(apiKey)

    const { sql, tables } = tw.context.db
    const rows = await Promise.all(Object.values(tables).map((table) => sql.select().from(table)))
    const everything = JSON.stringify([rows, tw.logs])
    for (const key of [apiKey, tw.merchant.apiKey, tw.admin.apiKey]) {
      expect(everything).not.toContain(key.slice(-32))
      expect(everything).toContain(createHash('sha256').update(key).digest('hex'))
    }
  })
})
