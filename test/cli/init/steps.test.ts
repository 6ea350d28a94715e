import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createInstall } from '../../../src/cli/init/create.ts'
import { interview } from '../../../src/cli/init/interview.ts'
import { createPrompter } from '../../../src/cli/init/prompter.ts'
import { describeSetupLink } from '../../../src/cli/init/setup-link.ts'
import { summarize } from '../../../src/cli/init/summary.ts'
import { TREASURY } from '../../support/chain.ts'
import { scratchFolder } from '../../support/storage.ts'
import { BASE_USDC, BASE_USDT, useBase } from '../base-chain.ts'
import { REFUSE, RPC_KEY, startProxy, startStub } from '../rpc-proxy.ts'

const chain = useBase()

async function init(flags, folder = scratchFolder()) {
  const file = join(folder, 'tillwatch.json')
  const plan = await interview({
    treasury: TREASURY,
    rpcUrl: [chain.rpcUrl],
    rateProviders: 'none',
    ...flags,
  })
  const { notes, operator } = summarize(file, plan, await createInstall(file, plan))
  return { ...JSON.parse(readFileSync(file, 'utf8')), operator, notes: notes.join('\n') }
}

function typing(...lines) {
  let screen = ''
  const input = new PassThrough().end(lines.map((line) => `${line}\n`).join(''))
  const output = new PassThrough().on('data', (text) => {
    screen += text
  })
  return { prompter: createPrompter(input, output), screen: () => screen }
}

function stubVariable(name, value) {
  onTestFinished(() => void vi.unstubAllEnvs())
  vi.stubEnv(name, value)
}

test('it asks for what is missing, and again after each bad answer', async () => {
  const [refusing, sepolia] = [await startProxy(chain, () => REFUSE), await startStub(11155111)]
  const { prompter, screen } = typing(
    ...['shop.eth', BASE_USDC, ` ${TREASURY} `],
    ...['', refusing.url, chain.rpcUrl, sepolia.url, ''],
    ...['DOGE', 'usdc, usdt'],
    '',
    ...['shop.example', 'https://pay.shop.example/'],
    ...['maybe', ''],
    'Y',
  )

  expect(await interview({ rateProviders: 'none' }, prompter)).toMatchObject({
    merchant: { name: 'Shop', treasury: TREASURY },
    networks: [{ entry: { preset: 'base', assets: ['USDC', 'USDT'] }, rpcUrls: [chain.rpcUrl] }],
    server: { publicUrl: 'https://pay.shop.example' },
    wantsOperatorWallet: true,
  })
  expect(screen()).toMatch(
    /40 hex.*not a wallet.*https URL.*Not in the plan.*Found Base.*free coins.*DOGE is not.*https URL/s,
  )
  expect(screen()).toMatch(/your own wallet.*free\saccount.*RPC URL: .*network\sfee.*yes or no/s)
  expect([await prompter.confirm('Start?'), await prompter.confirm('Start?')]).toEqual([
    true,
    false,
  ])
})

test('it does not ask for what a flag gave, and stops when the input ends', async () => {
  const { prompter, screen } = typing()
  const flags = {
    treasury: TREASURY,
    rpcUrl: [chain.rpcUrl],
    assets: 'USDC',
    rateProviders: 'none',
  }
  await expect(interview(flags, prompter)).rejects.toThrow('The input ended')
  expect(screen()).toBe('Name that customers see [Shop]: \n')
})

test("a chain's URLs become its failover list, and a variable in one stays out of the file", async () => {
  stubVariable('RPC_KEY', RPC_KEY)
  const spare = (await startProxy(chain)).url.replace(RPC_KEY, `\${RPC_KEY}`)
  const { chains } = await init({ rpcUrl: [chain.rpcUrl, spare, chain.rpcUrl] })
  expect(chains).toEqual([{ preset: 'base', rpcUrls: [chain.rpcUrl, spare] }])
})

test('a chain with no preset gets its native coin, a cautious depth and a hint on tokens', async () => {
  const mantle = await startStub(5000)
  const avalanche = await startProxy(chain, ({ method }) =>
    method === 'eth_chainId' ? { result: '0xa86a' } : undefined,
  )
  const { chains, notes } = await init({ rpcUrl: [avalanche.url, mantle.url] })

  expect(chains).toMatchObject([
    {
      id: 'avalanche',
      chainId: 43114,
      confirmations: 'finalized',
      assets: [{ symbol: 'AVAX', native: true }],
    },
    { id: 'mantle', confirmations: 300, assets: [{ symbol: 'MNT', rateSymbol: 'MNT.coin' }] },
  ])
  expect(notes).toMatch(/Avalanche has no preset.*To take a token.*"MNT.coin\/USD"/s)
})

test.each([
  [{ treasury: '0x0' }, [], '--treasury: It must be 0x'],
  [{ name: ' ' }, [], '--name: It must not be blank'],
  [{ rateProviders: 'none,oracle' }, [], '--rate-providers: It must be none, or any of coinbase'],
  [{ rpcUrl: [`wss://127.0.0.1/${RPC_KEY}`] }, [], /^--rpc-url: It must be an http or https URL.$/],
  [{ assets: 'USDC' }, [43114], '--assets: Avalanche would have no asset'],
  [{}, [31337], /--rpc-url: A testnet .* is beside a real network \(base\)/],
  [{}, [987_654_321_987], 'chain id 987654321987, which is not a known chain'],
])(
  '%j with the further chains %j is refused, and the flag is named',
  async (flags, ids, message) => {
    const others = await Promise.all(ids.map(startStub))
    const rpcUrl = [chain.rpcUrl, ...others.map(({ url }) => url)]
    await expect(init({ rpcUrl, ...flags })).rejects.toThrow(message)
  },
)

test('a token with the wrong decimals stops it before anything is written', async () => {
  const impostor = await chain.deployToken('USDT', 18)
  await chain.rpc('anvil_setCode', BASE_USDT, await chain.rpc('eth_getCode', impostor, 'latest'))
  const folder = scratchFolder()
  await expect(init({}, folder)).rejects.toThrow('USDT has 18 decimals, not 6')
  expect(readdirSync(folder)).toEqual([])
})

test('a late failure removes what init made, and nothing that was there before', async () => {
  stubVariable('TILLWATCH_SECRET_KEY', 'too short')
  const [empty, used] = [scratchFolder(), scratchFolder()]
  mkdirSync(join(used, 'data'))
  writeFileSync(join(used, 'data', 'notes.txt'), '')
  writeFileSync(join(used, 'tillwatch.operator'), generatePrivateKey())

  for (const folder of [empty, used])
    await expect(init({ operatorWallet: true }, folder)).rejects.toThrow('64 hex digits')
  expect(readdirSync(empty)).toEqual([])
  expect(readdirSync(used, { recursive: true }).sort()).toEqual([
    'data',
    join('data', 'notes.txt'),
    'tillwatch.operator',
  ])
})

test('an operator key that is there already, in the file or in the variable, is the one that is used', async () => {
  const [key, folder] = [generatePrivateKey(), scratchFolder()]
  const operator = { address: privateKeyToAddress(key) }
  writeFileSync(join(folder, 'tillwatch.operator'), key)
  expect(await init({ operatorWallet: true }, folder)).toMatchObject({ operator })
  expect(readFileSync(join(folder, 'tillwatch.operator'), 'utf8')).toBe(key)

  const other = scratchFolder()
  stubVariable('TILLWATCH_OPERATOR_KEY', key)
  expect(await init({ operatorWallet: true }, other)).toMatchObject({ operator })
  expect(readdirSync(other)).not.toContain('tillwatch.operator')
})

test.each([
  ['http://127.0.0.1:8080', /only on this machine.*ssh -L 8080:127.0.0.1:8080/s],
  ['https://pay.shop.example', /put http:..127.0.0.1:8080\sin\sits\splace/],
  ['https://shop.example/till', /once your proxy leads/],
])('the link at %s comes last, after how to reach it', (publicUrl, advice) => {
  const link = `${publicUrl}/dashboard/join/token`
  const text = describeSetupLink(link, publicUrl, 'http://127.0.0.1:8080')
  expect(text).toMatch(advice)
  expect(text.split('\n').at(-1).trim()).toBe(link)
})

test('a file that appears while the questions are being asked is kept', async () => {
  const folder = scratchFolder()
  writeFileSync(join(folder, 'tillwatch.json'), 'mine')
  await expect(init({}, folder)).rejects.toThrow('already exists')
  expect(readFileSync(join(folder, 'tillwatch.json'), 'utf8')).toBe('mine')
})
