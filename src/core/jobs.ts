import type { Address, Hash } from './chain.ts'

/** A mail to an invoice's customer. */
export type CustomerMail = { invoiceId: string } & (
  | { kind: 'paid' | 'expired' }
  | { kind: 'claim'; refundId: string }
)

/** A mail to the merchant. `at` is when the invoice was paid, or the order captured. */
export type SaleMail = { kind: 'sale'; of: 'invoice' | 'order'; id: string; at: number }

/** Every kind of background work, with what its outbox row carries. */
export type JobPayloads = {
  'invoice.timeout': { invoiceId: string }
  'invoice.price-transfers': { invoiceId: string }
  'invoice.settle': { invoiceId: string; changedIds: string[] }
  'invoice.accept-late': { invoiceId: string }
  'chain.rescan': { chain: string; fromBlock: number; toBlock: number }
  'chain.scan-logs': {
    chain: string
    fromBlock: number
    toBlock: number
    /** Only the blocks in which a treasury changed are wanted. */
    isForSweeps?: boolean
    /** The digest of what the treasuries held before `fromBlock`, if that is known. */
    treasuries?: string
  }
  'chain.close': {
    chain: string
    adminId: string
    reason: string
    completeSentRefunds: boolean
    afterId: string
  }
  'operator.drive': { transactionId: string }
  /** `since` is when the job first had to wait. */
  'refund.confirm': { refundId: string; since?: number }
  /** `undoneAt` is when a reorg was seen to have taken it. */
  'recovery.confirm': { recoveryId: string; undoneAt?: number }
  'refund.watch-abandoned': {
    refundId: string
    txHash: Hash
    destination: Address
    /** A request found it mined. This job ends at full depth, so that such jobs do not pile up. */
    isPrompted?: boolean
  }
  'card.sync': { id: string }
  'order.sync': { id: string }
  'charge.sync': { id: string }
  'subscription.book': { merchantId: string; stripeCustomerId: string; subscriptionIds: string[] }
  'subscription.sync': { id: string }
  'subscription.expire': { id: string; merchantId: string }
  'mail.send': {
    id: string
    attempt: number
    content: CustomerMail | SaleMail | { to: string; subject: string; text: string }
    /** Of the attempt before this one. */
    failure?: { at: number; cause: string }
  }
  'alert.deliver': { id: string; body: string; giveUpAt: number }
  'webhook.deliver': { eventId: string; endpointId: string; attempt: number }
}

export type JobType = keyof JobPayloads

export type NewJob = {
  [Type in JobType]: {
    type: Type
    payload: JobPayloads[Type]
    /** By default, at once. */
    runAt?: number
    /** Jobs in one lane share a bounded number of slots. By default the lane is the type. */
    lane?: string
  }
}[JobType]

/** What a handler returns to be run again later. A finished job returns nothing. */
export type Again<Type extends JobType> = { runAt: number; payload: JobPayloads[Type] }

/** How often a job looks whether its chain is back in the configuration. */
export const AWAIT_CHAIN_MS = 60_000
