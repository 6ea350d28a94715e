import type { Rails } from '../kernel/rails.ts'
import type { EvmContext, EvmParts } from './evm/context.ts'
import { createEvmRail } from './evm/rail.ts'
import { createStripeRail, type StripeContext } from './stripe/account.ts'

/** The context with every rail's gateways, for the code above the rails. */
export type AppContext = EvmContext & StripeContext

export function createRails(parts: EvmParts & Pick<StripeContext, 'stripe'>): Rails {
  return { ...createEvmRail(parts), ...createStripeRail(parts.stripe) }
}
