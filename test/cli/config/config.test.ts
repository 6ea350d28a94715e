import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { loadConfig } from '../../../src/cli/config/load.ts'
import { scratchFolder } from '../../support/storage.ts'

const USDC = { symbol: 'USDC', address: '0xa0Ee7A142d267C1f36714E4a8F75612F20a79720', decimals: 6 }
const CHAIN = {
  id: 'local',
  name: 'Café chain',
  chainId: 31337,
  rpcUrls: ['http://127.0.0.1:8545'],
  confirmations: 3,
  assets: [USDC],
}

const withChain = (changes) => ({ chains: [{ ...CHAIN, ...changes }] })
const withAsset = (changes) => withChain({ assets: [{ ...USDC, ...changes }] })

function load(content) {
  const file = join(scratchFolder(), 'tillwatch.json')
  const isRaw = typeof content === 'string' || Buffer.isBuffer(content)
  writeFileSync(file, isRaw ? content : JSON.stringify(content))
  return loadConfig(file)
}

function faultOf(content) {
  try {
    load(content)
  } catch (error) {
    return error.message
  }
  throw new Error('The configuration was accepted.')
}

test('an empty configuration listens on loopback, and keeps its data beside itself', () => {
  const config = load({})
  expect(config).toMatchObject({
    server: { host: '127.0.0.1', port: 8080 },
    database: join(config.directory, 'data', 'tillwatch.db'),
    webhooks: { allowedNetworks: [] },
    rateLimit: { perMinute: 6_000 },
    chains: [],
  })
})

test.each([
  ['the file', []],
  ['server.prot', { server: { prot: 80 } }],
  ['server.port', { server: { port: 65_536 } }],
  ['server.publicUrl', { server: { publicUrl: 'shop.example' } }],
  ['server.publicUrl', { server: { publicUrl: 'https:shop.example' } }],
  ['server.publicUrl', { server: { publicUrl: 'https://shop.example/?SECRET' } }],
  ['database', { database: '' }],
  ['database', { database: ':memory:' }],
  ['database', { database: 'sqlite:till.db' }],
  ['database', { database: '~/till.db' }],
  ['database', { database: 'mysql://till:SECRET@127.0.0.1/till' }],
  ['database', { database: 'postgres:/till:SECRET@127.0.0.1/till' }],
  ['database', { database: 'postgres://till:SECRET#1@127.0.0.1/till' }],
  ['database', { database: 'postgres://till:12/SECRET@127.0.0.1/till' }],
  ['database', { database: 'host=127.0.0.1 password=SECRET' }],
  ['redis', { redis: 'http://:SECRET@127.0.0.1' }],
  ['log.level', { log: { level: 'loud' } }],
  ['webhooks.allowedNetworks[0]', { webhooks: { allowedNetworks: ['10.0.0.0/33'] } }],
  ['rateLimit.perMinute', { rateLimit: { perMinute: 0 } }],
  ['rates.fixed.ETH/USD', { rates: { fixed: { 'ETH/USD': 2000 } } }],
  ['rates.fixed.ETH/USD', { rates: { fixed: { 'ETH/USD': '0.00' } } }],
  ['rates.fixed.ETH/USD', { rates: { fixed: { 'ETH/USD': '2,000' } } }],
  ['rates.fixed.ETHUSD', { rates: { fixed: { ETHUSD: '2000' } } }],
  ['chains[0].name', withChain({ name: 'Base\0' })],
  ['chains[0].rpcUrls', withChain({ rpcUrls: [] })],
  ['chains[0].rpcUrls[0]', withChain({ rpcUrls: ['wss://127.0.0.1/SECRET'] })],
  ['chains[0].confirmations', withChain({ confirmations: 0 })],
  ['chains[0].assets[0]', withAsset({ address: undefined })],
  ['chains[0].assets[0]', withAsset({ native: true })],
  ['chains[0].assets[0].address', withAsset({ address: USDC.address.replace('Ee', 'EE') })],
  ['chains[0].assets[0].decimals', withAsset({ decimals: undefined })],
  ['chains[0].assets[0].peg', withAsset({ peg: 'dollar' })],
  [
    'chains[0].assets[1].address',
    withChain({ assets: [USDC, { ...USDC, symbol: 'B', address: USDC.address.toLowerCase() }] }),
  ],
  ['chains[1].chainId', { chains: [CHAIN, { ...CHAIN, id: 'again' }] }],
])('a fault in %s is named, and its value is not quoted (case %#)', (key, settings) => {
  const [, ...faults] = faultOf(settings).split('\n')
  expect(faults).toEqual([expect.stringContaining(`  ${key}: `)])
  expect(faults[0]).not.toContain('SECRET')
})

test.each([
  'postgresql://till:p%40ss%2F@127.0.0.1:5432/till?sslmode=disable',
  'postgres:///till?host=/run/postgresql',
  'postgres://127.0.0.1:5432/till?sslrootcert=/etc/ca.pem&user=till@shop',
  'postgres://till@/till?host=/run/postgresql',
  '/var/lib/till watch/till.db',
])('the database may be %s', (database) => {
  expect(load({ database }).database).toBe(database)
})

test('stray spaces around a value do not make it another value', () => {
  const config = load({ database: ' till.db ', server: { host: '127.0.0.1\n' } })
  expect(config.database).toBe(join(config.directory, 'till.db'))
  expect(config.server.host).toBe('127.0.0.1')
})

test('a variable is put in as it is, and one that is not set is named', () => {
  onTestFinished(() => void vi.unstubAllEnvs())
  vi.stubEnv('RPC_KEY', `a"$&\${B}`)
  const { chains } = load(withChain({ name: `Key \${RPC_KEY}, $5` }))

  expect(chains[0].name).toBe(`Key a"$&\${B}, $5`)
  expect(faultOf({ redis: `\${TILLWATCH_UNSET}` })).toContain('variable TILLWATCH_UNSET')
})

test('the file reads the same as Windows and people save it', () => {
  const text = JSON.stringify(withChain(), null, 2)
  for (const content of [
    `\ufeff${text.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
    `// Staging\n${text.replace(/\n}$/, ',\n}')}`,
  ]) {
    expect(load(content).chains).toEqual(load(text).chains)
  }
})

test.each([
  ['{\n"redis": SECRET\n}', 'invalid symbol on line 2, column 10'],
  ['{"chains": [],\n"chains": []}', '"chains" is given twice, on line 2'],
  ['', 'value expected on line 1'],
  ['['.repeat(100_000), 'nested over 8 levels'],
  [Buffer.from('{"database": "café.db"}', 'latin1'), 'save it as UTF-8'],
])('a file that cannot be read says why (case %#)', (content, message) => {
  expect(faultOf(content)).toContain(message)
  expect(faultOf(content)).not.toContain('SECRET')
})

test('a file that is named but missing is not taken for an empty one', () => {
  expect(() => loadConfig(join(scratchFolder(), 'typo.json'))).toThrow(
    'typo.json: there is no such file',
  )
})
