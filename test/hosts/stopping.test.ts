import { once } from 'node:events'
import { connect } from 'node:net'
import { expect, test } from 'vitest'
import { heldLeases } from '../../src/db/queries/leases.ts'
import { newInstall } from '../cli/install.ts'
import { emit, rowsOf, subscribe } from '../services/back-office/webhooks/setup.ts'
import { apiClient } from '../support/api.ts'
import { startTillwatch } from '../support/server.ts'
import { startHost, startLink } from './setup.ts'

const LEAVING = { status: 503, body: { status: 'unavailable', reason: 'shutting_down' } }

test('a stopping worker says so on its health port, hands over its duties and finishes its job', async () => {
  const tw = await startTillwatch({ failover: { leaseMs: 600_000 } })
  const shop = await subscribe(tw.merchant)
  const answer = shop.hang()
  const worker = await startHost(tw, ['worker'], { server: { ...tw.config.server, healthPort: 0 } })
  const held = async () => [...(await heldLeases(tw.context.db))].sort()
  await expect.poll(held).toEqual(['purge', 'reconcile stripe'])
  await emit(tw)
  await expect.poll(shop.types).toHaveLength(1)
  await expect.poll(() => worker.client().get('/readyz')).toMatchObject({ status: 200 })
  expect((await worker.client(tw.merchant.apiKey).get('/v1/merchant')).status).toBe(404)

  const stopped = worker.stop()
  expect(await worker.client().get('/readyz')).toMatchObject(LEAVING)
  await expect.poll(held).toEqual([])
  answer(200)
  expect(await stopped).toBe(true)
  expect(await rowsOf(tw, 'outbox')).toEqual([])
})

test('a connection that was never used does not hold up a stop', async () => {
  const tw = await startTillwatch()
  const host = await startHost(tw, ['api'])
  const socket = connect(Number(new URL(host.url).port), '127.0.0.1').on('error', () => undefined)
  await once(socket, 'connect')
  await host.client().get('/healthz')
  expect(await host.stop()).toBe(true)
})

test('a database that hangs makes a host unready, and does not keep it from stopping', async () => {
  const tw = await startTillwatch({ database: 'postgres' })
  const link = await startLink(tw.config.database)
  const server = { ...tw.config.server, readyTimeoutMs: 100, shutdownTimeoutMs: 100 }
  const host = await startHost(tw, ['api', 'worker'], { server, database: link.url })

  link.freeze()
  expect(await host.client().get('/readyz')).toMatchObject({
    status: 503,
    body: { reason: 'database_not_answering' },
  })
  expect(await host.stop()).toBe(false)
  await expect(host.client().get('/healthz')).rejects.toThrow()
  link.thaw()
})

test('a draining server is unready but still serves, and a second signal ends it', async () => {
  const program = await newInstall({ server: { port: 0, drainMs: 600_000 } }).serve()
  const { get } = apiClient(program.url)

  const exitCodes = []
  void program.stop().then((code) => exitCodes.push(code))
  await expect.poll(() => get('/readyz')).toMatchObject(LEAVING)
  expect((await get('/v1/merchant')).status).toBe(401)

  // One that follows the first too closely is taken for npm's echo of it.
  const signalAgain = () => {
    void program.stop()
    return exitCodes
  }
  await expect.poll(signalAgain).toEqual([1])
})
