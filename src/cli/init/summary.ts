import type { Chain } from '../../core/chain.ts'
import { type Business, estimateCalls, steadyBusiness } from '../../core/rpc-estimate.ts'
import { freePlanShares, type PlanShare } from '../../core/rpc-plans.ts'
import { commandLine } from '../terminal.ts'
import type { NewInstall } from './create.ts'
import type { Plan } from './interview.ts'

const TOKEN_EXAMPLE = '{"symbol": "USDC", "address": "0x…", "decimals": 6, "peg": "USD"}'

/** With an operator wallet, which an install that has none may be given later. */
const IDLE = steadyBusiness(0, true)
const BUSY = steadyBusiness(100, true)

type BySize<Value> = { idle: Value; at100SalesADay: Value }

export type Summary = Omit<NewInstall, 'config'> & {
  config: string
  chains: { id: string; assets: string[] }[]
  estimatedCallsPerDay: ({ chain: string } & BySize<number>)[]
  freePlans: BySize<PlanShare[]>
  notes: string[]
  next: string
}

export function summarize(file: string, plan: Plan, { config, ...accounts }: NewInstall): Summary {
  const { chains, server } = config
  const presets = plan.networks.flatMap(({ id, entry }) => ('preset' in entry ? id : []))
  const notes = [
    ...chains.filter(({ id }) => !presets.includes(id)).flatMap(notesOnOtherChain),
    ...(server.publicUrl
      ? []
      : ['Checkout links work only on this machine until server.publicUrl is set.']),
  ]
  return {
    config: file,
    chains: chains.map(({ id, assets }) => ({ id, assets: assets.map(({ symbol }) => symbol) })),
    estimatedCallsPerDay: chains.map((chain) => ({
      chain: chain.id,
      ...bySize((business) => estimateCalls(chain, business).calls),
    })),
    freePlans: bySize((business) =>
      freePlanShares(chains.map((chain) => ({ chain, estimate: estimateCalls(chain, business) }))),
    ),
    ...accounts,
    notes,
    next: commandLine('serve', file),
  }
}

function bySize<Value>(of: (business: Business) => Value): BySize<Value> {
  return { idle: of(IDLE), at100SalesADay: of(BUSY) }
}

function notesOnOtherChain({ name, confirmations, assets }: Chain): string[] {
  return [
    `${name} has no preset, so it takes only its native coin. To take a token, add one such as ` +
      `${TOKEN_EXAMPLE} to its "assets". Check that "confirmations": ` +
      `${JSON.stringify(confirmations)} suits it.`,
    ...assets.map(({ symbol, rateSymbol }) =>
      symbol === rateSymbol
        ? `If no rate provider lists ${symbol}, give "${symbol}/USD" in rates.fixed.`
        : `${symbol} is also the code of a currency, so give "${rateSymbol}/USD" in rates.fixed.`,
    ),
  ]
}
