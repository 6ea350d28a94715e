export type Method = 'crypto' | 'card' | 'balance'

/**
 * A card charge and a balance hold are recorded as transfers too, so that one position adds up all of
 * an invoice's money. They name their method where others name a chain, and the currency as asset.
 */
export const OFF_CHAIN = ['card', 'balance'] as const

export function methodOf({ chain }: { chain: string }): Method {
  return OFF_CHAIN.find((method) => method === chain) ?? 'crypto'
}
