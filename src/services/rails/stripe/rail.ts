import { findRow } from '../../../db/queries/rows.ts'
import type { StripeGateway } from '../../../gateways/stripe/gateway.ts'
import type { Context } from '../../kernel/context.ts'
import type { CardRail } from '../../kernel/rails.ts'

export type StripeContext = Context & { stripe: StripeGateway }

export function createStripeRail({ jsUrl }: StripeGateway): CardRail {
  return {
    cardScriptUrl: jsUrl,
    publishableKey: async (session, merchantId) =>
      (await findRow(session, 'stripeAccounts', merchantId))?.publishableKey,
  }
}
