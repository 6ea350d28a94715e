export type Role = 'system' | 'customer' | 'merchant' | 'admin'

/** The holder of an API key. */
export type Principal = { role: 'merchant' | 'admin'; id: string }

export type Actor = Principal | { role: 'system' | 'customer' }

export const SYSTEM: Actor = { role: 'system' }

/** An object's id, and the merchant who is asking for it. */
export type Owned = { id: string; merchantId: string }

/** Who is on record for a refund that was made in Stripe's dashboard. */
export const CARD_PROCESSOR = { role: 'admin', id: 'stripe-dashboard' } as const
