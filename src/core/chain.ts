/** In the one form that its family stores. Outside the family it is only compared and passed on. */
export type Address = string

/** Of a block or a transaction, and as opaque as an address. */
export type Hash = string

export type Asset = {
  symbol: string
  /** The name under which rate sources list it, such as USDT for USDT0. */
  rateSymbol: string
  /** The token's contract, or null for the chain's native coin. */
  address: Address | null
  decimals: number
  /** The currency that one unit is worth at par. */
  peg?: string
  /** An invoice has offered or received it, so the chain has confirmed its decimals. */
  isStored?: boolean
  /** It has left the configuration. It is still watched, but nobody is asked to pay in it. */
  isRetired?: boolean
}

/** What the chains of every family have. */
type BaseChain = {
  /** The name used in the API and in stored data. */
  id: string
  /** Other ids that stored data has for this chain, from before a rename was refused. */
  formerIds?: readonly string[]
  /** The name shown to customers. */
  name: string
  /** Tells one network from another in stored data. On an EVM chain it is the EIP-155 id. */
  chainId: number
  testnet: boolean
  /** These can hold secrets, so they never reach a page. */
  rpcUrls: readonly string[]
  /** The depth at which a transfer is final: a number of blocks, or a block tag. */
  confirmations: number | 'safe' | 'finalized'
  /** Known for the networks that have a preset. It serves only to estimate RPC calls. */
  blockTimeMs?: number
  /** How often it is read while a checkout page is open. */
  pollIntervalMs: number
  /** The longest that it goes unread. At `pollIntervalMs` or below, the pace never changes. */
  idleIntervalMs: number
  /** Whether the watcher scans every block, skips blocks and reads balances, or chooses by cost. */
  reading: 'scan' | 'balances' | 'auto'
  reconcileIntervalMs: number
  /** The coin that fees are paid in, whether or not invoices accept it. */
  coinSymbol: string
  explorerUrl?: string
  assets: readonly Asset[]
}

/** A Chainlink feed that gives a symbol's price in US dollars. */
export type PriceFeed = { symbol: string; address: Address; heartbeatSeconds: number }

export type EvmChain = BaseChain & {
  family: 'evm'
  /** The endpoint given to a browser wallet that does not know the chain. */
  publicRpcUrl?: string
  priceFeeds: readonly PriceFeed[]
  /** On a rollup, the Chainlink feed that says whether its sequencer is up. */
  sequencerFeed?: Address
}

/** One member for each family. */
export type Chain = EvmChain

export type BlockRef = { number: number; hash: Hash; timeMs: number }

export type BlockHeader = BlockRef & { parentHash: Hash }

/** Money seen moving into or out of a deposit address. */
export type ChainTransfer = {
  direction: 'in' | 'out'
  deposit: Address
  /** The other address, where the chain names it. */
  counterparty: Address | null
  asset: Asset
  amountBaseUnits: bigint
  txHash: Hash
  /**
   * Tells apart one asset's moves in one direction at one address within a transaction. Unlike a
   * log index, it stays the same when the transaction is mined again.
   */
  ordinal: number
  block: BlockRef
}

/** What a deposit address held of the native coin at the end of a block. */
export type CoinBalance = {
  deposit: Address
  asset: Asset
  amountBaseUnits: bigint
  block: BlockRef
  /** When the address was last seen without the coin that is new, if that is known. */
  notBeforeMs?: number
}

export function idsOf({ id, formerIds = [] }: Chain): string[] {
  return [id, ...formerIds]
}

/** Its configuration asks for one pace, whether or not anyone is paying. */
export function hasFixedPace({ idleIntervalMs, pollIntervalMs }: Chain): boolean {
  return idleIntervalMs <= pollIntervalMs
}

export function nativeAsset({ assets }: Chain): Asset | undefined {
  return assets.find(({ address }) => address === null)
}

/** The asset that a price is in, on some chain. It may have left the configuration. */
export function assetNamed(chains: ReadonlyMap<string, Chain>, symbol: string): Asset | undefined {
  const namesakes = [...chains.values()].flatMap(({ assets }) =>
    assets.filter((asset) => asset.symbol === symbol),
  )
  return namesakes.find(({ isRetired }) => !isRetired) ?? namesakes[0]
}

/** Names an asset by chain and contract, never by its symbol, which anyone can copy. */
export function assetKey(chain: string, tokenAddress: Address | null): string {
  return `${chain}:${tokenAddress ?? 'native'}`
}

/** What stays the same when a move is seen again or mined again. */
export function identityOf(chain: string, { asset, txHash, ordinal }: ChainTransfer): string {
  return `${assetKey(chain, asset.address)}:${txHash}:${ordinal}`
}
