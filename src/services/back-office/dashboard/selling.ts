import type { AppContext } from '../../rails/all.ts'

/** What a merchant's forms for selling may offer. */
export type SellingChoices = {
  currencies: string[]
  usualCurrency: string
  methods: ('crypto' | 'card')[]
}

export async function sellingChoices(_: AppContext, _merchantId: string): Promise<SellingChoices> {
  return { currencies: ['USD'], usualCurrency: 'USD', methods: ['crypto'] }
}
