import type { Address, Asset, Chain, Hash } from '../../core/chain.ts'
import type { Session } from '../../db/database.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { JobWriter } from './outbox.ts'

/**
 * All that `accounts` and `payments` can ask of a rail, apart from jobs in the outbox: what can be
 * offered, whether an address is valid, and how to pay out. The rails implement it.
 */
export type Rails<OnChain = ChainRail> = CryptoRail & CardRail & { on(chain: string): OnChain }

/** The part that needs no network, and so can be used inside a transaction. */
export type OfflineRails = Omit<
  Rails<Omit<ChainRail, 'findPayout'>>,
  'availableAssets' | 'checkDestination'
>

/** An asset, and why it cannot be offered if it cannot. */
export type Availability = {
  chain: Chain
  asset: Asset
  obstacle?: string
  /** The chain has not been readable for minutes, so a payment on it would go unseen for now. */
  isDown: boolean
}

export type Deposit = Pick<Row<'invoices'>, 'address' | 'salt' | 'factoryVersion'>

export type PaymentRequest = {
  chainId: number
  token: Address | null
  to: Address
  amountBaseUnits: bigint
}

/** A mined transaction, as evidence that a refund has been paid. */
export type Evidence = {
  txHash: Hash
  block: { number: number; hash: Hash }
  isReverted: boolean
  destination: Address
  /** Its transfers that are exactly the refund. `proof` is the transfer's identity. */
  matches: { proof: string; sender: Address | null }[]
  /** What to say of the transaction if there are none. */
  mismatch: string
}

/** What concerns a merchant or an invoice on all chains at once. */
export type CryptoRail = {
  availableAssets(treasury: Address): Promise<Availability[]>
  depositFor(invoiceId: string, treasury: Address): Deposit
  /** Of a treasury or a deposit address. */
  displayAddress(address: Address): string
  /** These give the address as it is stored, or refuse one at which money would be lost. */
  checkTreasury(session: Session, text: string): Promise<Address>
  checkDestination(session: Session, chains: readonly string[], text: string): Promise<Address>
}

/** What one family answers about any of its chains. */
export type ChainRail = {
  displayAddress(address: Address): string
  /** A link that opens a wallet with the payment filled in. */
  paymentUri(request: PaymentRequest): string
  /** What a transaction has paid of a refund, whoever sent it. Nothing if it is not mined. */
  findPayout(refund: Row<'refunds'>, txHash: Hash): Promise<Evidence | undefined>
  isOwnTransaction(session: Session, txHash: Hash): Promise<boolean>
  /** Has the server's own wallet pay a refund, and gives the id that the next two take. */
  queuePayout(work: JobWriter, refund: Row<'refunds'>): Promise<string>
  payoutState(session: Session, id: string): Promise<{ isSigned: boolean; isFinished: boolean }>
  /** Does nothing once it has been signed. */
  withdrawPayout(work: JobWriter, id: string): Promise<void>
}

export type CardRail = {
  cardScriptUrl: string
  /** What the page's card form needs. Nothing if the merchant takes no cards. */
  publishableKey(session: Session, merchantId: string): Promise<string | undefined>
}
