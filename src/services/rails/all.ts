import type { Chain } from '../../core/chain.ts'
import type { ChainRail, Rails } from '../kernel/rails.ts'
import type { EvmContext, EvmParts } from './evm/context.ts'
import { createEvmRail } from './evm/rail.ts'
import { createStripeRail, type StripeContext } from './stripe/rail.ts'

/** The context with every rail's gateways, for the code above the rails. */
export type AppContext = EvmContext & StripeContext

export function createRails(
  chains: ReadonlyMap<string, Chain>,
  parts: EvmParts & Pick<StripeContext, 'stripe'>,
): Rails {
  const evm = createEvmRail(parts)
  const families: Record<Chain['family'], ChainRail> = { evm }
  // Stored rows do not name a family, so a chain that has left the configuration is taken for EVM.
  const on = (chain: string): ChainRail => families[chains.get(chain)?.family ?? 'evm']
  return { ...evm, ...createStripeRail(parts.stripe), on }
}
