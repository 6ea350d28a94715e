import { expect, onTestFinished, test } from 'vitest'
import { formIn, newVisitor } from '../admin-ui/setup.ts'
import { redisForTest } from '../jobs/setup.ts'
import { rowsOf } from '../services/back-office/webhooks/setup.ts'
import { useChain } from '../support/chain.ts'
import { startTillwatch } from '../support/server.ts'
import { startHost, startLink } from './setup.ts'

const chain = useChain()

test('two hosts share idempotency keys and live pages, and one with another secret key is refused', async () => {
  const tw = await startTillwatch({ database: 'postgres', chains: [chain.config()] })
  const other = await startHost(tw, ['api'])
  const clients = [tw.merchant, other.client(tw.merchant.apiKey)]
  const answers = await Promise.all(
    [...clients, ...clients, ...clients].map((client) =>
      client.post('/v1/invoices', { amount: '1', currency: 'USD' }, { 'idempotency-key': 'one' }),
    ),
  )
  const [{ id }, ...more] = await rowsOf(tw, 'invoices')
  expect(more).toEqual([])
  expect(answers.map(({ status, body }) => [status, body.id])).toEqual(Array(6).fill([201, id]))

  const { body } = await fetch(`${other.url}/pay/${id}/updates`)
  const chunks = []
  const page = () => chunks.join('')
  const reading = body
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (text) => void chunks.push(text) }))
  await expect.poll(page).toContain('USDC')
  expect(page()).not.toContain('Please do not pay')
  await tw.merchant.ok('POST', `/v1/invoices/${id}/cancel`, {})
  await expect.poll(page).toContain('Please do not pay')
  await Promise.all([other.stop(), reading])

  const { directory } = (await startTillwatch()).config
  await expect(startHost(tw, ['worker'], { directory })).rejects.toThrow('is not the key')
})

test("hosts count limits together in Redis, apart from another install's, and alone while it is away", async () => {
  const redis = await redisForTest()
  const link = await startLink(redis.url)
  const settings = {
    redis: link.url,
    rateLimit: { perMinute: 2 },
    server: { port: 0, trustedProxies: ['127.0.0.0/8'] },
  }
  const [tw, stranger] = [await startTillwatch(settings), await startTillwatch(settings)]
  const other = await startHost(tw, ['api'])
  onTestFinished(link.thaw)
  const readiness = async () => (await tw.client().get('/readyz')).body

  // Each round is a new client, as one may come before the hosts have connected.
  let round = 0
  const newClient = () => ({ 'x-forwarded-for': `2001:db8:${++round}::1` })
  async function statusesAt(...hosts) {
    const [headers, statuses] = [newClient(), []]
    for (const host of hosts)
      statuses.push((await host.client().get('/v1/merchant', headers)).status)
    return statuses
  }
  async function signInAfterTenFailures() {
    const headers = newClient()
    async function attempt(host, apiKey) {
      const visitor = newVisitor(host)
      const form = formIn(await visitor.get('/sign-in'), 'apiKey')
      return (await visitor.post('/sign-in', { ...form, apiKey }, headers)).status
    }
    await Promise.all(Array.from({ length: 10 }, () => attempt(tw, 'mistyped')))
    return attempt(other, tw.admin.apiKey)
  }
  const shared = () => expect.poll(() => statusesAt(tw, other, tw, stranger, stranger, stranger))
  await shared().toEqual([401, 401, 429, 401, 401, 429])
  await expect.poll(signInAfterTenFailures).toBe(429)
  await expect.poll(readiness).toMatchObject({ redis: 'up' })

  link.freeze()
  expect(await statusesAt(tw, tw, tw)).toEqual([401, 401, 429])
  await expect.poll(readiness).toMatchObject({ status: 'ready', redis: 'down' })
  link.thaw()
  await shared().toEqual([401, 401, 429, 401, 401, 429])

  await redis.stop()
  expect(await statusesAt(tw, other, tw, tw)).toEqual([401, 401, 401, 429])
})
