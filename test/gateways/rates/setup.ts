import { parseConfig } from '../../../src/cli/config/load.ts'
import { createEvmClient } from '../../../src/gateways/evm/client.ts'
import { connectRpc } from '../../../src/gateways/evm/rpc.ts'
import { createLog } from '../../../src/gateways/log.ts'
import { createRateService } from '../../../src/gateways/rates/rate-service.ts'

export const NOW_MS = Date.parse('2026-03-10T12:00:00Z')

/** A chain with no feeds, whose RPC is therefore never called. */
const FEEDLESS_CHAIN = {
  id: 'local',
  chainId: 31337,
  rpcUrls: ['http://127.0.0.1:1'],
  confirmations: 1,
  assets: [
    { symbol: 'ETH', native: true, decimals: 18 },
    { symbol: 'USDC', address: `0x${'1'.repeat(40)}`, decimals: 6, peg: 'USD' },
  ],
}

/** A rate source over simulated providers only, with a clock that stands still until moved. */
export function openRates(providers, { chains = [FEEDLESS_CHAIN], ...settings } = {}) {
  let nowMs = NOW_MS
  const clock = () => nowMs
  for (const provider of providers) provider.now = clock
  const rates = { ...settings, providers: providers.map(({ config }) => config) }
  const config = parseConfig({ chains, rates }, '.')
  const logs = []
  const source = createRateService({
    settings: config.rates,
    clients: config.chains.map((chain) => createEvmClient(chain, chain.rpcUrls.map(connectRpc))),
    clock,
    log: createLog('info', { write: (line) => logs.push(JSON.parse(line)) }),
  })
  return {
    ...source,
    logs,
    advance(seconds) {
      nowMs += seconds * 1000
    },
    usd: async (symbol) => (await source.current()).pairs.get(`${symbol}/USD`)?.toString(),
  }
}
