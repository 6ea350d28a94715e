import { type Address, type Asset, type EvmChain, type Hash, nativeAsset } from './chain.ts'

export type Hex = `0x${string}`

/** The parameter of `wallet_addEthereumChain` (EIP-3085). With no RPC URL, it cannot be added. */
export type WalletChain = {
  chainId: Hex
  chainName: string
  nativeCurrency: { name: string; symbol: string; decimals: number }
  rpcUrls: string[]
  blockExplorerUrls?: string[]
}

/** What decides whether deposits on a chain can be moved to one treasury. */
export type SweepCheck = {
  factoryAvailable: boolean
  treasuryIsContract: boolean
  treasuryTakesNativeCoin: boolean
  /** It has signed something here, so it has a key, and is the same person's on every chain. */
  treasuryIsWallet: boolean
}

/** A check as it is stored. What was once learnt about the treasury is never forgotten. */
export type StoredSweepCheck = SweepCheck & {
  treasuryWasContract: boolean
  /** The address and decimals of each token that answered as it was configured. */
  tokens: [Address | null, number][]
}

export function gasCoin(chain: EvmChain): Asset {
  const symbol = chain.coinSymbol
  return nativeAsset(chain) ?? { symbol, rateSymbol: symbol, address: null, decimals: 18 }
}

export function walletChain(chain: EvmChain): WalletChain {
  const { symbol, decimals } = gasCoin(chain)
  return {
    chainId: `0x${chain.chainId.toString(16)}`,
    chainName: chain.name,
    nativeCurrency: { name: symbol, symbol, decimals },
    rpcUrls: chain.publicRpcUrl ? [chain.publicRpcUrl] : [],
    ...(chain.explorerUrl && { blockExplorerUrls: [chain.explorerUrl] }),
  }
}

export function tokenAddresses({ assets }: EvmChain): Address[] {
  return assets.flatMap(({ address }) => address ?? [])
}

export function lowerHex(hex: string): Hex {
  return hex.toLowerCase() as Hex
}

/** An address or a hash of an EVM chain, as viem wants it. */
export function asHex(value: Address | Hash): Hex {
  return value as Hex
}

export const isAddress = (text: string): boolean => /^0x[0-9a-f]{40}$/i.test(text)
export const isHash = (text: string): boolean => /^0x[0-9a-f]{64}$/i.test(text)
