import { arbitrum, base, baseSepolia, bsc, mainnet, optimism, polygon, sepolia } from 'viem/chains'
import { usdc } from 'viem/tokens'
import { expect, test } from 'vitest'
import { parseConfig } from '../../../src/cli/config/load.ts'
import { PRESETS } from '../../../src/cli/config/presets.ts'

const EXPECTED = {
  ethereum: {
    viem: mainnet,
    chainId: 1,
    depth: 12,
    tokens: {
      USDC: '0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48',
      USDT: '0xdAC17F958D2ee523a2206206994597C13D831ec7',
    },
  },
  base: {
    viem: base,
    chainId: 8453,
    depth: 90,
    tokens: {
      USDC: '0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913',
      USDT: '0xfde4C96c8593536E31F229EA8f37b2ADa2699bb2',
    },
  },
  arbitrum: {
    viem: arbitrum,
    chainId: 42161,
    depth: 300,
    tokens: {
      USDC: '0xaf88d065e77c8cC2239327C5EDb3A432268e5831',
      USDT: '0xFd086bC7CD5C481DCC9C85ebE478A1C0b69FCbb9',
    },
  },
  optimism: {
    viem: optimism,
    chainId: 10,
    depth: 90,
    tokens: {
      USDC: '0x0b2C639c533813f4Aa9D7837CAf62653d097Ff85',
      USDT: '0x94b008aA00579c1307B0EF2c499aD98a8ce58e58',
      USDT0: '0x01bFF41798a0BcF287b996046Ca68b395DbC1071',
    },
  },
  polygon: {
    viem: polygon,
    chainId: 137,
    depth: 50,
    tokens: {
      USDC: '0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359',
      USDT: '0xc2132D05D31c914a87C6611C10748AEb04B58e8F',
    },
  },
  bnb: {
    viem: bsc,
    chainId: 56,
    depth: 30,
    decimals: 18,
    tokens: {
      USDC: '0x8AC76a51cc950d9822D68b83fE1Ad97B32Cd580d',
      USDT: '0x55d398326f99059fF775485246999027B3197955',
    },
  },
  sepolia: {
    viem: sepolia,
    chainId: 11155111,
    depth: 5,
    tokens: { USDC: '0x1c7D4B196Cb0C7B01d743Fbc6116a902379C7238' },
  },
  'base-sepolia': {
    viem: baseSepolia,
    chainId: 84532,
    depth: 5,
    tokens: { USDC: '0x036CbD53842c5426634e7929541eC2318f3dCF7e' },
  },
}

const rpcUrls = ['http://127.0.0.1:8545']
const chainOf = (entry) => parseConfig({ chains: [{ rpcUrls, ...entry }] }, '.').chains[0]

test.each(Object.keys({ ...PRESETS, ...EXPECTED }))(
  'the %s preset has the published chain id, tokens and depth, and agrees with viem',
  (preset) => {
    const { viem, chainId, depth, tokens, decimals = 6 } = EXPECTED[preset]
    const { id, nativeCurrency, testnet = false } = viem
    const chain = chainOf({ preset })

    expect(chain).toMatchObject({ id: preset, chainId, confirmations: depth, testnet })
    expect(chain.assets).toMatchObject([
      ...Object.entries(tokens).map(([symbol, address]) => ({
        symbol,
        address: address.toLowerCase(),
        decimals,
        peg: 'USD',
      })),
      { symbol: nativeCurrency.symbol, address: null, decimals: nativeCurrency.decimals },
    ])
    expect(chain.chainId).toBe(id)
    // Circle does not issue BNB Chain's USDC.
    if (preset !== 'bnb') expect(chain.assets[0].address).toBe(usdc.addresses[id].toLowerCase())
  },
)

test("an entry's own keys replace its preset's, and the rest stay", () => {
  const own = { id: 'main', confirmations: 'finalized', priceFeeds: [] }
  expect(chainOf({ preset: 'base', ...own })).toEqual({ ...chainOf({ preset: 'base' }), ...own })
})

test("a preset's assets can be chosen by symbol, beside tokens of one's own", () => {
  const dai = { symbol: 'DAI', address: `0x${'da'.repeat(20)}`, decimals: 18 }
  expect(chainOf({ preset: 'optimism', assets: ['USDT0', dai] }).assets).toMatchObject([
    { symbol: 'USDT0', rateSymbol: 'USDT', address: EXPECTED.optimism.tokens.USDT0.toLowerCase() },
    dai,
  ])
})

test.each([
  [{ preset: 'bsae' }, 'chains[0].preset: must be one of ethereum, base, '],
  [{ preset: 'constructor' }, 'chains[0].preset: must be one of'],
  [
    { preset: 'base', assets: ['USDC', 'POL'] },
    'chains[0].assets[1]: must be one of USDC, USDT, ETH',
  ],
])('the mistake in %j is named, with the choices', (entry, message) => {
  expect(() => chainOf(entry)).toThrow(message)
})

test('a testnet that is written out by hand is still known for one', () => {
  const entry = {
    id: 'own',
    confirmations: 1,
    assets: [{ symbol: 'ETH', native: true, decimals: 18 }],
  }
  expect(chainOf({ ...entry, chainId: 11155111 }).testnet).toBe(true)
  expect(chainOf({ ...entry, chainId: 43114 }).testnet).toBe(false)
})

test('a coin that is named like a currency is refused, until it takes either way out', () => {
  const withCoin = (fields) =>
    chainOf({ preset: 'base', assets: [{ symbol: 'MNT', native: true, decimals: 18, ...fields }] })
  const advice = /assets\[0\]\.rateSymbol: .*"peg": "MNT".*"rateSymbol": "MNT.coin"/

  expect(() => withCoin()).toThrow(advice)
  expect(() => withCoin({ symbol: 'WMNT', rateSymbol: 'MNT' })).toThrow(advice)
  expect(withCoin({ peg: 'MNT' }).assets[0].rateSymbol).toBe('MNT')
  expect(withCoin({ rateSymbol: 'MNT.coin' }).assets[0].rateSymbol).toBe('MNT.coin')
})
