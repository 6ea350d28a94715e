// What the server writes into the page for the script that pays from a wallet.
import type { WalletChain } from '../../core/evm.ts'

export type Problem =
  'rejected' | 'pending' | 'low-balance' | 'no-gas' | 'unknown-chain' | 'reverted' | 'other'

export type WalletOffer = {
  chain: WalletChain
  token: string | null
  to: string
  amountBaseUnits: string
  /** `named` has `{wallet}` where the wallet's name goes. */
  words: Record<'named' | 'unnamed' | 'asking' | Problem, string>
}

export type SeenTransfer = { id: string; txHash: string | null; amountBaseUnits: string }
