import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { privateKeyToAddress } from 'viem/accounts'
import { expect, test } from 'vitest'
import { apiClient } from '../../support/api.ts'
import { TREASURY, usd } from '../../support/chain.ts'
import { serve, startCommand, tillwatch } from '../../support/cli.ts'
import { write } from '../../support/contracts.ts'
import { scratchFolder } from '../../support/storage.ts'
import { BASE_USDC, useBase } from '../base-chain.ts'
import { RPC_KEY, startProxy } from '../rpc-proxy.ts'

const chain = useBase()

// Left to its default, the server would ask the real rate providers.
const INIT = ['init', '--rate-providers', 'none', '--port', '0']

/** Makes the program print where each of its connections goes. */
const TRACE_CONNECTIONS = `--import=data:text/javascript,${encodeURIComponent(`
  import { Socket } from 'node:net'
  const { connect } = Socket.prototype
  Socket.prototype.connect = function (...args) {
    const [{ host, port }] = args.flat()
    console.error('connecting to ' + host + ':' + port)
    return connect.apply(this, args)
  }`)}`

test('from a wallet and an RPC URL, init and serve get an invoice paid, and contact nothing else', async () => {
  const cwd = scratchFolder()
  const { url } = await startProxy(chain)
  const env = { NODE_OPTIONS: TRACE_CONNECTIONS }
  const flags = ['--treasury', TREASURY, '--rpc-url', url, '--assets', 'usdc', '--json']
  const { code, stdout, stderr } = await tillwatch([...INIT, ...flags], { cwd, env })
  const { merchant, admin, estimatedCallsPerDay, freePlans, next, ...rest } = JSON.parse(stdout)
  const file = join(cwd, 'tillwatch.json')

  expect([code, next]).toEqual([0, 'tillwatch serve'])
  expect(rest).toMatchObject({
    operator: null,
    setupUrl: expect.stringContaining('/dashboard/join/'),
  })
  expect(stdout).not.toContain(RPC_KEY)
  expect(estimatedCallsPerDay).toMatchObject([{ idle: expect.any(Number) }])
  expect(freePlans.at100SalesADay).toHaveLength(3)
  expect(statSync(file).mode & 0o777).toBe(0o600)
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual({
    server: { port: 0 },
    rates: { providers: [] },
    chains: [{ preset: 'base', assets: ['USDC'], rpcUrls: [url] }],
  })

  const server = await serve([], { cwd, env })
  expect(server.output()).toContain(`"dashboardUrl":"${server.url}/dashboard"`)
  expect(server.output()).toContain('tillwatch people invite --role owner')
  expect(server.output()).not.toContain('/join/')
  const shop = apiClient(server.url, merchant.apiKey)
  const invoice = await shop.createInvoice()
  await write(chain, BASE_USDC, 'mint', [invoice.depositAddress, usd(10)])
  await chain.mine(90)
  await expect.poll(async () => (await shop.invoice(invoice)).status).toBe('paid')

  expect((await apiClient(server.url, admin.apiKey).get('/v1/admin/chains')).status).toBe(200)
  const contacted = new Set(`${stderr}${server.output()}`.match(/(?<=connecting to ).*/g))
  expect([...contacted]).toEqual([new URL(url).host])
})

test('with --serve it prints the keys, the operator wallet and its RPC calls, runs the server, and ends with the link', async () => {
  const config = join(scratchFolder(), 'my shop.json')
  const flags = ['--treasury', TREASURY, '--rpc-url', chain.rpcUrl, '--name', 'Café', '--serve']
  const ready = /^\{.*Tillwatch is running.*\n/m
  const program = await startCommand(
    [...INIT, ...flags, '--operator-wallet', '--config', config],
    ready,
  )
  const { url } = JSON.parse(program.match[0])
  const keyFile = join(dirname(config), 'tillwatch.operator')
  const key = readFileSync(keyFile, 'utf8').trim()

  await expect.poll(program.output).toContain(`    ${url}/dashboard/join/`)
  expect(program.output()).toContain(`tillwatch doctor --config '${config}'`)
  expect(program.output()).toContain(`${privateKeyToAddress(key)}\nSend it a little ETH on Base`)
  expect(program.output()).not.toContain(key.slice(2))
  expect(statSync(keyFile).mode & 0o777).toBe(0o600)
  expect(program.output()).toMatch(/base +\d+ when idle.*100 sales a day, it fits the free plan/s)
  const [, apiKey] = /Merchant key +(\w+)/.exec(program.output())
  const shop = apiClient(url, apiKey)
  expect(await shop.ok('GET', '/v1/merchant')).toMatchObject({ name: 'Café' })
  expect((await fetch(/\S+\/join\/\S+/.exec(program.output())[0])).status).toBe(200)
  expect(await program.stop()).toBe(0)
})

test('with no terminal it names the missing flag, and it never overwrites a file', async () => {
  const [empty, used] = [scratchFolder(), scratchFolder()]
  writeFileSync(join(used, 'tillwatch.json'), 'mine')
  const [missing, existing] = await Promise.all([
    tillwatch([...INIT, '--treasury', TREASURY], { cwd: empty, input: `${chain.rpcUrl}\n` }),
    tillwatch([...INIT, '--treasury', TREASURY, '--rpc-url', chain.rpcUrl], { cwd: used }),
  ])

  expect(missing).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: --rpc-url is required.*free\saccount/s),
  })
  expect(existing).toMatchObject({ code: 1, stderr: expect.stringContaining('already exists') })
  expect([readdirSync(empty), readdirSync(used)]).toEqual([[], ['tillwatch.json']])
  expect(readFileSync(join(used, 'tillwatch.json'), 'utf8')).toBe('mine')
})
