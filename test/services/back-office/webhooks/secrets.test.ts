import { Webhook } from 'standardwebhooks'
import { describe, expect, test } from 'vitest'
import { startReceiver } from '../../../support/receiver.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'
import { ENDPOINTS, emit, rowsOf, subscribe } from './setup.ts'

const HOUR = 3_600_000

/** Sends an event, and tells which secrets signed it. `verify` would refuse the moved clock. */
async function signers(tw, shop, secrets) {
  await emit(tw)
  await tw.work()
  const { headers, body } = shop.requests.at(-1)
  const at = new Date(headers['webhook-timestamp'] * 1000)
  const sign = (secret) => new Webhook(secret).sign(headers['webhook-id'], at, body)
  return headers['webhook-signature']
    .split(' ')
    .map((signature) => Object.keys(secrets).find((name) => sign(secrets[name]) === signature))
}

describe.each(DATABASES)('signing secrets on %s', (database) => {
  const rotate = async (tw, shop) =>
    (await tw.merchant.ok('POST', `${shop.path}/rotate-secret`)).secret

  test('after a rotation both secrets sign for 24 hours, and then only the new one', async () => {
    const tw = await startTillwatch({ database })
    const shop = await subscribe(tw.merchant)
    const secrets = { old: shop.endpoint.secret, new: await rotate(tw, shop) }

    expect(await signers(tw, shop, secrets)).toEqual(['new', 'old'])
    const [{ body, headers, event }] = shop.requests
    for (const secret of Object.values(secrets)) {
      expect(new Webhook(secret).verify(body, headers)).toEqual(event)
    }
    await tw.advance(23.9 * HOUR)
    expect(await signers(tw, shop, secrets)).toEqual(['new', 'old'])
    await tw.advance(0.1 * HOUR)
    expect(await signers(tw, shop, secrets)).toEqual(['new'])
  })

  test("a second rotation does not cut short the first secret's 24 hours", async () => {
    const tw = await startTillwatch({ database })
    const shop = await subscribe(tw.merchant)
    const secrets = { first: shop.endpoint.secret, second: await rotate(tw, shop) }
    await tw.advance(12 * HOUR)
    secrets.third = await rotate(tw, shop)

    expect(await signers(tw, shop, secrets)).toEqual(['third', 'second', 'first'])
    await tw.advance(12 * HOUR)
    expect(await signers(tw, shop, secrets)).toEqual(['third', 'second'])
  })

  test('no table, log line or later answer holds a secret, yet it signs after a restart', async () => {
    const tw = await startTillwatch({ database })
    const shop = await startReceiver()
    // With an idempotency key the answer, secret and all, is stored to be given again.
    const post = async (path, body, key) =>
      (await tw.merchant.post(path, body, { 'idempotency-key': key })).body
    const { id, secret } = await post(ENDPOINTS, { url: shop.url }, 'create')
    const rotated = await post(`${ENDPOINTS}/${id}/rotate-secret`, undefined, 'rotate')
    const secrets = { old: secret, new: rotated.secret }

    await tw.restart()
    shop.answer(500)
    expect(await signers(tw, shop, secrets)).toEqual(['new', 'old'])

    const tables = Object.keys(tw.context.db.tables)
    const places = [
      await Promise.all(tables.map((table) => rowsOf(tw, table))),
      tw.logs,
      await tw.merchant.ok('GET', ENDPOINTS),
      await tw.merchant.ok('GET', `${ENDPOINTS}/${id}`),
    ].map((place) => JSON.stringify(place, (_, v) => (typeof v === 'bigint' ? `${v}` : v)))
    for (const text of places) {
      expect(text).toContain(id)
      for (const secret of Object.values(secrets)) {
        expect(text).not.toContain(secret.replace('whsec_', ''))
      }
    }
  })
})
