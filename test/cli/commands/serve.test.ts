import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { request } from 'node:http'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { parseConfig } from '../../../src/cli/config/load.ts'
import { startServer } from '../../../src/cli/start.ts'
import { firstStep } from '../../../src/cli/welcome.ts'
import { apiClient } from '../../support/api.ts'
import { usd, useChain } from '../../support/chain.ts'
import { startReceiver } from '../../support/receiver.ts'
import { testSettings } from '../../support/server.ts'
import { scratchFolder } from '../../support/storage.ts'
import { newInstall } from '../install.ts'

const chain = useChain()

test('the three roles, each in a process of its own, take a payment between them', async () => {
  const install = newInstall(await testSettings('sqlite', { chains: [chain.config()] }))
  const [{ apiKey }, api] = await Promise.all([
    install.createMerchant(),
    install.serve(['--roles', 'api']),
  ])
  const merchant = apiClient(api.url, apiKey)
  const receiver = await startReceiver()
  await merchant.ok('POST', '/v1/webhook-endpoints', {
    url: receiver.url,
    events: ['invoice.paid'],
  })
  const invoice = await merchant.createInvoice()
  await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
  await chain.mine(3)

  const watcher = await install.serve(['--roles', 'watcher'])
  await expect.poll(async () => (await merchant.invoice(invoice)).status).toBe('paid')
  expect(await watcher.stop()).toBe(0)
  expect(receiver.types()).toEqual([])

  const worker = await install.serve(['--roles', 'worker'])
  await expect.poll(receiver.types).toEqual(['invoice.paid'])
  expect([watcher.url, worker.url]).toEqual([undefined, undefined])
  expect(await worker.stop('SIGINT')).toBe(0)
})

test('a process without the API makes the same checkout links as one with it', async () => {
  const config = parseConfig({ server: { host: '0.0.0.0', port: 8080 } }, scratchFolder())
  const { context, stop } = await startServer(config, { roles: ['worker'] })
  await stop()
  expect(context.publicUrl).toBe('http://127.0.0.1:8080')
})

test('none of the sandbox is there', async () => {
  const install = newInstall({ chains: [chain.config()] })
  const [{ apiKey }, { url }] = await Promise.all([install.createMerchant(), install.serve()])
  const client = apiClient(url, apiKey)
  const { id } = await client.createInvoice()

  const page = await client.get(`/pay/${id}`)
  expect(page.body).toContain('USDC')
  expect(page.body).not.toMatch(/sandbox|data-action/i)
  expect((await client.get('/sandbox/controls.js')).status).toBe(404)
  for (const action of ['pay', 'underpay', 'reorg', 'mine']) {
    expect((await client.post(`/sandbox/${id}/${action}`)).status).toBe(404)
  }
})

test('on SIGTERM it finishes the request under way, closes the database and exits with 0', async () => {
  const install = newInstall()
  const [{ apiKey }, server] = await Promise.all([install.createMerchant(), install.serve()])
  const upload = request(`${server.url}/v1/merchant`, {
    method: 'PATCH',
    headers: {
      authorization: `Bearer ${apiKey}`,
      'content-type': 'application/json',
      expect: '100-continue',
    },
  })
  await once(upload, 'continue')

  const exited = server.stop('SIGTERM')
  const isListening = () => fetch(`${server.url}/healthz`).then(Boolean, () => false)
  await expect.poll(isListening).toBe(false)
  const [response] = await once(upload.end('{"name":"Just in time"}'), 'response')

  expect(response.resume().statusCode).toBe(200)
  expect(await exited).toBe(0)
  expect(server.output()).toMatch(/No chain is configured.*Tillwatch has stopped/s)
  expect(existsSync(join(install.cwd, 'data', 'tillwatch.db-wal'))).toBe(false)
})

test('with no configuration, the first step is to run init', async () => {
  const step = await firstStep({}, join(scratchFolder(), 'tillwatch.json'))
  expect(step.command).toBe('tillwatch init')
})

test('a port in use is named in one line', async () => {
  const squatter = createServer()
  await once(squatter.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void squatter.close())
  const { port } = squatter.address()

  const { code, stderr } = await newInstall({ server: { port } }).run(['serve'])
  expect(code).toBe(1)
  expect(stderr).toMatch(
    new RegExp(`^error: Cannot listen on 127.0.0.1 port ${port}: .*in use.*\n$`),
  )
})

test('an unknown role stops the start', async () => {
  const { code, stderr } = await newInstall().run(['serve', '--roles', 'api,wacher'])
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('"wacher" is not one of api, watcher'),
  ])
})

test('a bad configuration stops the start, and each fault is named', async () => {
  const install = newInstall({ server: { port: 'eighty' }, datbase: 'till.db' })
  expect(await install.run(['serve'])).toEqual({
    code: 1,
    stdout: '',
    stderr:
      'error: Cannot use tillwatch.json:\n' +
      '  server.port: must be of type number\n' +
      '  datbase: is not a known field\n',
  })
})
