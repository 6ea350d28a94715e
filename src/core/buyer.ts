/** What a payment link can ask its buyer for. */
export const BUYER_DETAILS = ['email', 'name', 'address'] as const

export type BuyerDetail = (typeof BUYER_DETAILS)[number]

/** As the buyer typed it. */
export type PostalAddress = {
  line1: string
  line2: string | null
  city: string
  region: string | null
  postalCode: string | null
  country: string
}
