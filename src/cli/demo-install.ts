import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import type { Address } from '../core/chain.ts'
import { asHex } from '../core/evm.ts'
import { listen } from '../gateways/http-server.ts'
import { type LocalChain, startLocalChain } from '../sandbox/evm/chain.ts'
import { sandboxControls } from '../sandbox/evm/controls.tsx'
import type { AppContext } from '../services/rails/all.ts'
import { parseConfig } from './config/load.ts'
import type { DemoStripe } from './demo-stripe.ts'
import { startServer } from './start.ts'

export const HOST = '127.0.0.1'
export const CONFIRMATIONS = 5

/** What to do at the end, last first. */
export type Undo = (() => unknown)[]

type Options = {
  ports: readonly number[]
  blockTimeSeconds: number
  hasHistory: boolean
  stripe: DemoStripe
  now(): number
}

/** A local chain, and a server that watches it and keeps its data in a temporary folder. */
export async function startInstall(
  { ports, blockTimeSeconds, hasHistory, stripe, now }: Options,
  undo: Undo,
): Promise<{ context: AppContext; chain: LocalChain; stripeUrl: string }> {
  const directory = mkdtempSync(join(tmpdir(), 'tillwatch-demo-'))
  undo.push(() => rmSync(directory, { recursive: true, force: true }))
  const flags = ['--timestamp', `${Math.floor(now() / 1000)}`]
  const chain = await startLocalChain({ blockTimeSeconds, flags, clock: now })
  undo.push(chain.stop)
  const usdc = await chain.deployToken('USDC', 6)

  const config = parseConfig(
    {
      server: { host: HOST, port: await firstFreePort(ports) },
      log: { level: 'warn' },
      webhooks: { allowedNetworks: [`${HOST}/32`] },
      rates: { fixed: { 'ETH/USD': '2000', 'EUR/USD': '1.10' } },
      // The history skips up to a day at a time, which is no fault of the watcher's.
      monitoring: { thresholds: { watcherStalledSeconds: 2 * 86_400 } },
      stripe: stripe.settings,
      chains: [chainSettings(chain, usdc)],
    },
    directory,
  )
  const { context, stop } = await startServer(config, {
    // A history brings its own watcher.
    roles: hasHistory ? ['api', 'worker'] : undefined,
    clock: now,
    operatorKey: await fundOperator(chain, usdc),
    extension: (c) => sandboxControls(c, chain),
  })
  undo.push(stop)
  return { context, chain, stripeUrl: config.stripe.apiBaseUrl }
}

function chainSettings({ chainId, rpcUrl }: LocalChain, usdc: Address): object {
  return {
    id: 'local',
    name: 'Local test chain',
    chainId,
    rpcUrls: [rpcUrl],
    publicRpcUrl: rpcUrl,
    confirmations: CONFIRMATIONS,
    pollIntervalMs: 200,
    assets: [
      { symbol: 'USDC', address: usdc, decimals: 6, peg: 'USD' },
      { symbol: 'ETH', native: true, decimals: 18 },
    ],
  }
}

/** Gives the key of a wallet that pays for sweeps, and holds a float for refunds. */
async function fundOperator(chain: LocalChain, usdc: Address): Promise<Address> {
  const key = generatePrivateKey()
  await chain.pay(null, privateKeyToAddress(key), 10n ** 20n)
  await chain.pay(asHex(usdc), privateKeyToAddress(key), 10n ** 10n)
  return key
}

async function firstFreePort([port = 0, ...others]: readonly number[]): Promise<number> {
  if (others.length === 0) return port
  const probe = await listen(HOST, port).catch(() => undefined)
  await probe?.close()
  return probe ? port : firstFreePort(others)
}
