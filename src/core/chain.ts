export type Hex = `0x${string}`

export type Asset = {
  symbol: string
  /** The name under which rate sources list it, such as USDT for USDT0. */
  rateSymbol: string
  /** The token's contract in lower case, or null for the chain's native coin. */
  address: Hex | null
  decimals: number
  /** The currency that one unit is worth at par. */
  peg?: string
  /** An invoice has offered or received it, so the chain has confirmed its decimals. */
  isStored?: boolean
  /** It has left the configuration. It is still watched, but nobody is asked to pay in it. */
  isRetired?: boolean
}

/** A Chainlink feed that gives a symbol's price in US dollars. */
export type PriceFeed = { symbol: string; address: Hex; heartbeatSeconds: number }

export type Chain = {
  /** The name used in the API and in stored data. */
  id: string
  /** Other ids that stored data has for this chain, from before a rename was refused. */
  formerIds?: readonly string[]
  /** The name shown to customers. */
  name: string
  chainId: number
  testnet: boolean
  /** The coin that gas is paid in, whether or not invoices accept it. */
  coinSymbol: string
  /** These can hold secrets, so they never reach a page. */
  rpcUrls: readonly string[]
  /** The endpoint given to a browser wallet that does not know the chain. */
  publicRpcUrl?: string
  /** The depth at which a transfer is final: a number of blocks, or a block tag. */
  confirmations: number | 'safe' | 'finalized'
  pollIntervalMs: number
  reconcileIntervalMs: number
  explorerUrl?: string
  assets: readonly Asset[]
  priceFeeds: readonly PriceFeed[]
  /** On a rollup, the Chainlink feed that says whether its sequencer is up. */
  sequencerFeed?: Hex
}

/** The parameter of `wallet_addEthereumChain` (EIP-3085). With no RPC URL, it cannot be added. */
export type WalletChain = {
  chainId: Hex
  chainName: string
  nativeCurrency: { name: string; symbol: string; decimals: number }
  rpcUrls: string[]
  blockExplorerUrls?: string[]
}

export type BlockRef = { number: number; hash: Hex; timeMs: number }

/** Money seen moving into or out of a deposit address. Hex strings are in lower case. */
export type ChainTransfer = {
  direction: 'in' | 'out'
  deposit: Hex
  /** The other address, where the chain names it. */
  counterparty: Hex | null
  asset: Asset
  amountBaseUnits: bigint
  txHash: Hex
  /**
   * Tells apart one asset's moves in one direction at one address within a transaction. Unlike a
   * log index, it stays the same when the transaction is mined again.
   */
  ordinal: number
  block: BlockRef
}

/** What a deposit address held of the native coin at the end of a block. */
export type CoinBalance = { deposit: Hex; asset: Asset; amountBaseUnits: bigint; block: BlockRef }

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
  tokens: [Hex | null, number][]
}

export function idsOf({ id, formerIds = [] }: Chain): string[] {
  return [id, ...formerIds]
}

export function nativeAsset({ assets }: Chain): Asset | undefined {
  return assets.find(({ address }) => address === null)
}

export function gasCoin(chain: Chain): Asset {
  const symbol = chain.coinSymbol
  return nativeAsset(chain) ?? { symbol, rateSymbol: symbol, address: null, decimals: 18 }
}

export function walletChain(chain: Chain): WalletChain {
  const { symbol, decimals } = gasCoin(chain)
  return {
    chainId: `0x${chain.chainId.toString(16)}`,
    chainName: chain.name,
    nativeCurrency: { name: symbol, symbol, decimals },
    rpcUrls: chain.publicRpcUrl ? [chain.publicRpcUrl] : [],
    ...(chain.explorerUrl && { blockExplorerUrls: [chain.explorerUrl] }),
  }
}

export function tokenAddresses({ assets }: Chain): Hex[] {
  return assets.flatMap(({ address }) => address ?? [])
}

/** Names an asset by chain and contract, never by its symbol, which anyone can copy. */
export function assetKey(chain: string, tokenAddress: Hex | null): string {
  return `${chain}:${tokenAddress ?? 'native'}`
}

export function lowerHex(hex: string): Hex {
  return hex.toLowerCase() as Hex
}

/** What stays the same when a move is seen again or mined again. */
export function identityOf(chain: string, { asset, txHash, ordinal }: ChainTransfer): string {
  return `${assetKey(chain, asset.address)}:${txHash}:${ordinal}`
}
