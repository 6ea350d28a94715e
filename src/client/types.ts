// Written by `npm run client` from the API's schemas. Do not edit.

export type Invoice = {
  id: string
  merchantId: string
  status:
    | 'created'
    | 'pending'
    | 'partial'
    | 'confirming'
    | 'paid'
    | 'expired'
    | 'cancelled'
    | 'refunded'
  /** Rises with each change. Use it to put webhooks in order. */
  version: number
  amount: string
  /** An ISO 4217 code, or the symbol of the asset that the price is in. */
  currency: string
  /** Counted money, confirmed or not, before refunds and disputes. Rounded down. */
  amountReceived: string
  /** It joins `amountReceived` once the total is covered. */
  amountFromBalance: string
  amountDue: string
  amountOverpaid: string
  /** The part of `amountReceived` that completed refunds returned. */
  amountRefunded: string
  /** An admin completed it although it was underpaid. */
  forced: boolean
  reference: string | null
  description: string | null
  metadata: Record<string, unknown>
  customerEmail: string | null
  /** Set if its payment link asked for it. */
  customerName: string | null
  /** Set if its payment link asked for it. */
  customerAddress: {
    line1: string
    line2: string | null
    city: string
    region: string | null
    postalCode: string | null
    country: string
  } | null
  /** The payment link that it was made from. */
  paymentLinkId: string | null
  successUrl: string | null
  cancelUrl: string | null
  checkoutUrl: string
  purpose: 'sale' | 'top_up'
  methods: ('crypto' | 'card')[]
  customerId: string | null
  depositAddress: string | null
  createdAt: string
  expiresAt: string
  paidAt: string | null
  /** Empty once no more money is wanted. */
  paymentOptions: {
    chain: string
    chainId: number
    asset: string
    /** Null for the chain's native coin. */
    tokenAddress: string | null
    address: string
    /** What is still due, in the asset. */
    amount: string
    /** An integer, in the asset's smallest unit. */
    amountBaseUnits: string
    /** An EIP-681 payment link. */
    uri: string
  }[]
  transfers: {
    id: string
    chain: string
    asset: string
    /** Null for native coin known only from the balance. */
    txHash: string | null
    explorerUrl: string | null
    /** Often an exchange, and so no place to send a refund. */
    from: string | null
    amount: string
    /** An integer, in the asset's smallest unit. */
    amountBaseUnits: string
    status: 'confirming' | 'confirmed' | 'reorged' | 'ignored'
    /** Whether it is part of `amountReceived`. */
    counted: boolean
    confirmations: number
    blockNumber: number
    blockTime: string
  }[]
  cardPayment: {
    id: string
    invoiceId: string
    status:
      | 'pending_intent'
      | 'pending'
      | 'succeeded'
      | 'failed'
      | 'canceled'
      | 'refund_pending'
      | 'refunded'
    version: number
    amount: string
    currency: string
    paymentIntentId: string | null
    error: string | null
    scheduledAt: string | null
    createdAt: string
  } | null
  exceptions: {
    id: string
    kind:
      | 'underpaid'
      | 'overpaid'
      | 'late_payment'
      | 'unexpected_asset'
      | 'reorg_after_paid'
      | 'refund_due'
      | 'dispute'
      | 'over_refunded'
    resolved: boolean
    /** `cleared`: its cause went away. */
    resolution: 'cleared' | 'refunded' | 'credited' | 'kept' | 'accepted' | null
    /** Null when it concerns the whole invoice. */
    transferId: string | null
    /** An integer, in the asset's smallest unit. */
    amountBaseUnits: string | null
    /** What is left of an excess, a late payment or an unexpected asset. */
    remainingBaseUnits: string | null
    createdAt: string
  }[]
  refunds: Refund[]
  /** The ended invoice whose late payment pays this one. */
  replaces: string | null
  /** The invoice that was made to accept a late payment. */
  replacedBy: string | null
  /** Only in an exception event that lists just the exceptions and transfers that it is about. */
  abridged?: true
}

export type Refund = {
  id: string
  invoiceId: string
  exceptionId: string | null
  status: 'awaiting_destination' | 'awaiting_send' | 'sending' | 'completed' | 'failed' | 'canceled'
  version: number
  reason: string
  /** How it goes back. Only `crypto` has a destination. */
  method: 'crypto' | 'card' | 'balance'
  /** In `currency`, at the price of the payment, if it had one. */
  amount: string | null
  currency: string
  chain: string
  asset: string
  tokenAddress: string | null
  assetAmount: string
  /** Exactly this must be sent. */
  amountBaseUnits: string
  destination: string | null
  txHash: string | null
  /** Why it failed. */
  error: string | null
  createdAt: string
}

export type Problem = {
  type: string
  title: string
  status: number
  code:
    | 'malformed_json'
    | 'invalid_signature'
    | 'unauthorized'
    | 'forbidden'
    | 'not_found'
    | 'invalid_transition'
    | 'conflict'
    | 'body_too_large'
    | 'unsupported_media_type'
    | 'invalid_request'
    | 'idempotency_key_reused'
    | 'rate_limited'
    | 'internal_error'
    | 'no_payment_method'
    | 'chain_unavailable'
    | 'stripe_unavailable'
    | 'database_busy'
  detail: string
  errors?: {
    field: string
    message: string
  }[]
}

export type NewInvoice = {
  /** An invoice for zero is paid at once. */
  amount: string
  /**
   * An ISO 4217 code, or the symbol of a configured asset such as `ETH`, in any letter case. A
   * price in an asset is paid in that asset alone.
   */
  currency: string
  /** Your own id for the sale. Need not be unique. */
  reference?: string | null
  /** Shown to the customer. */
  description?: string | null
  /** Yours to use. The customer never sees it. */
  metadata?: Record<string, unknown> | null
  customerEmail?: string | null
  customerId?: string | null
  /** Pays as much as it can from the customer's balance. */
  useBalance?: boolean | null
  /** A `top_up` funds the customer's balance. */
  purpose?: 'sale' | 'top_up' | null
  /** The way back to the shop, offered after payment. */
  successUrl?: string | null
  /** The way back to the shop, offered while it is not paid. */
  cancelUrl?: string | null
  /** The time to view the invoice, and then the time to pay it. 30 minutes by default. */
  expiresInSeconds?: number | null
  methods?: ('crypto' | 'card')[] | null
}

export type HistoryRow = {
  /** Null on the row that records the creation. */
  from: string | null
  to: string
  reason: string
  actor: 'system' | 'customer' | 'merchant' | 'admin'
  actorId: string | null
  at: string
}

export type PaymentLink = {
  id: string
  merchantId: string
  url: string
  active: boolean
  description: string
  currency: string
  /** Null if the buyer names the price. */
  amount: string | null
  minAmount: string | null
  collect: ('email' | 'name' | 'address')[]
  /** The stock: how many can be sold in all. Null for no limit. */
  maxPayments: number | null
  /** Its invoices that have been paid, including those refunded since. */
  sold: number
  /** Its invoices that are still open. */
  held: number
  /** The stock that is neither sold nor held. */
  left: number | null
  successUrl: string | null
  metadata: Record<string, unknown>
  createdAt: string
}

export type NewPaymentLink = {
  /** What is sold. The buyer sees it. */
  description: string
  /**
   * An ISO 4217 code, or the symbol of a configured asset such as `ETH`, in any letter case. A
   * price in an asset is paid in that asset alone.
   */
  currency: string
  /** The price. Without it, the buyer names one. */
  amount?: string | null
  /** The lowest price that the buyer may name. */
  minAmount?: string | null
  /** What the buyer must give. */
  collect?: ('email' | 'name' | 'address')[] | null
  /** The stock: how many can be sold in all. Null for no limit. */
  maxPayments?: number | null
  /** The way back to the shop, offered after payment. */
  successUrl?: string | null
  /** Yours to use. The customer never sees it. */
  metadata?: Record<string, unknown> | null
}

export type StripeAccount = {
  accountId: string
  livemode: boolean
  publishableKey: string
  /** The endpoint to add in Stripe's dashboard. */
  webhookUrl: string
  /** The events to subscribe it to. */
  webhookEvents: string[]
  updatedAt: string
}

export type Customer = {
  id: string
  email: string | null
  reference: string | null
  stripeCustomerId: string | null
  balances: {
    currency: string
    available: string
    held: string
  }[]
  createdAt: string
}

export type Transaction = {
  id: string
  customerId: string
  invoiceId: string
  type: 'credit' | 'debit'
  /** A `hold` is part of the `sale` that follows it. */
  purpose: 'funds' | 'hold' | 'sale' | 'refund' | 'withdrawal'
  method: 'stripe' | 'crypto' | 'balance'
  status: 'pending' | 'completed' | 'failed' | 'canceled' | 'refunded'
  version: number
  amount: string
  currency: string
  createdAt: string
}

export type Order = {
  id: string
  status: 'draft' | 'in_progress' | 'completed' | 'failed'
  paymentStatus: 'idle' | 'awaiting_payment' | 'authorized' | 'paid' | 'failed' | 'cancelled'
  version: number
  amount: string
  currency: string
  reference: string | null
  description: string | null
  metadata: Record<string, unknown>
  customerId: string | null
  customerEmail: string | null
  successUrl: string | null
  cancelUrl: string | null
  /** Stripe's page, while it can be paid. */
  paymentUrl: string | null
  paymentIntentId: string | null
  paymentStartedAt: string | null
  /** Complete the order before this, or nothing can be charged. */
  holdEndsAt: string | null
  error: string | null
  createdAt: string
}

export type Plan = {
  id: string
  name: string
  role: string
  stripePriceId: string
  /** Null for a tiered or metered price, or if Stripe was not set up at the time. */
  price: {
    amount: string
    currency: string
    interval: string
    intervalCount: number
  } | null
  offered: boolean
  createdAt: string
}

export type Subscription = {
  customerId: string
  /** The customer's reference. */
  reference: string | null
  status:
    | 'app_trialing'
    | 'stripe_trialing'
    | 'active'
    | 'past_due'
    | 'unpaid'
    | 'incomplete'
    | 'incomplete_expired'
    | 'paused'
    | 'canceled'
    | 'expired'
    | null
  version: number
  hasAccess: boolean
  /** Null with no access, and while it renews. */
  accessEndsAt: string | null
  /** It says nothing of access: an unpaid plan keeps its role. */
  role: string
  planId: string | null
  currentPeriodEnd: string | null
  cancelAtPeriodEnd: boolean
  /** Its payments are paused at Stripe. Access ends with what was paid. */
  collectionPaused: boolean
  /** Null unless the pause has a set end. */
  collectionResumesAt: string | null
  trialAvailable: boolean
  stripeSubscriptionId: string | null
  stripePriceId: string | null
}

export type Exception = {
  id: string
  kind:
    | 'underpaid'
    | 'overpaid'
    | 'late_payment'
    | 'unexpected_asset'
    | 'reorg_after_paid'
    | 'refund_due'
    | 'dispute'
    | 'over_refunded'
  resolved: boolean
  /** `cleared`: its cause went away. */
  resolution: 'cleared' | 'refunded' | 'credited' | 'kept' | 'accepted' | null
  /** Null when it concerns the whole invoice. */
  transferId: string | null
  /** An integer, in the asset's smallest unit. */
  amountBaseUnits: string | null
  /** What is left of an excess, a late payment or an unexpected asset. */
  remainingBaseUnits: string | null
  createdAt: string
  invoiceId: string
  merchantId: string
  chain: string | null
  asset: string | null
  resolvedBy: string | null
  reason: string | null
  /** The invoice that has replaced its invoice. */
  replacedBy: string | null
  refunds: (Refund & {
    /** A secret for the customer: whoever opens it first says where the money goes. */
    claimUrl: string | null
  })[]
}

export type OperatorTransaction = {
  id: string
  chain: string
  purpose: 'deploy' | 'sweep' | 'recover' | 'refund'
  subjectIds: string[]
  /** `signed` lasts until full depth. */
  state: 'queued' | 'signed' | 'succeeded' | 'failed'
  nonce: number | null
  /** Why it failed, or what holds it up. */
  error: string | null
  txHash: string | null
  attempts: number
  feeBaseUnits: string | null
  createdAt: string
}

export type AuditEntry = {
  id: string
  /** Null for a command. */
  adminId: string | null
  actor: string
  /** The route's `operationId`, or the command. */
  action: string
  subjectId: string | null
  reason: string | null
  details: Record<string, unknown>
  at: string
}

export type WebhookEndpoint = {
  id: string
  url: string
  events: string[]
  /** An answer of 410 turns this off. */
  enabled: boolean
  createdAt: string
}

export type WebhookAttempt = {
  id: string
  eventId: string
  endpointId: string
  attempt: number
  succeeded: boolean
  responseStatus: number | null
  /** Its first 2,048 bytes. */
  responseBody: string | null
  /** The `Location` of a redirect, which is not followed. Its first 2,048 bytes. */
  responseLocation: string | null
  /** Why there was no answer. */
  error: string | null
  durationMs: number
  nextAttemptAt: string | null
  at: string
}

export type Event =
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'invoice.created'
        | 'invoice.pending'
        | 'invoice.partial'
        | 'invoice.confirming'
        | 'invoice.paid'
        | 'invoice.reorged'
        | 'invoice.expired'
        | 'invoice.cancelled'
        | 'invoice.refunded'
        | 'invoice.exception'
        | 'invoice.exception_updated'
      timestamp: string
      /** The object as it stood at that moment. */
      data: Invoice
    }
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'refund.awaiting_destination'
        | 'refund.awaiting_send'
        | 'refund.sending'
        | 'refund.completed'
        | 'refund.failed'
        | 'refund.canceled'
        | 'refund.reorged'
      timestamp: string
      /** The object as it stood at that moment. */
      data: Refund
    }
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'card_payment.pending_intent'
        | 'card_payment.pending'
        | 'card_payment.succeeded'
        | 'card_payment.failed'
        | 'card_payment.canceled'
        | 'card_payment.refund_pending'
        | 'card_payment.refunded'
        | 'card_payment.retained'
      timestamp: string
      /** The object as it stood at that moment. */
      data: CardPayment
    }
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'transaction.pending'
        | 'transaction.completed'
        | 'transaction.failed'
        | 'transaction.canceled'
        | 'transaction.refunded'
      timestamp: string
      /** The object as it stood at that moment. */
      data: Transaction
    }
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'order.created'
        | 'order.awaiting_payment'
        | 'order.payment_failed'
        | 'order.payment_cancelled'
        | 'order.authorized'
        | 'order.completed'
        | 'order.paid'
        | 'order.capture_failed'
        | 'order.failed'
        | 'order.released'
        | 'order.hold_lapsed'
      timestamp: string
      /** The object as it stood at that moment. */
      data: Order
    }
  | {
      /** The `webhook-id` header of its deliveries. */
      id: string
      type:
        | 'subscription.app_trialing'
        | 'subscription.stripe_trialing'
        | 'subscription.active'
        | 'subscription.past_due'
        | 'subscription.unpaid'
        | 'subscription.incomplete'
        | 'subscription.incomplete_expired'
        | 'subscription.paused'
        | 'subscription.canceled'
        | 'subscription.expired'
        | 'subscription.updated'
        | 'subscription.removed'
      timestamp: string
      /** The object as it stood at that moment. */
      data: Subscription
    }

export type Metrics = {
  /** Null for the overall figures. */
  merchantId: string | null
  from: string
  to: string
  /** paid / (paid + expired) */
  conversionRate: number | null
  /** paid / (paid + expired + cancelled) */
  successRate: number | null
  /** expiredFromCreated / created */
  unviewedRate: number | null
  /** expiredFromPending / pending */
  abandonmentRate: number | null
  /** partial / funded */
  partialRate: number | null
  /** From `confirming` to `paid`, for on-chain payments. */
  confirmationMedianSeconds: number | null
  /** The same, at the 95th percentile. */
  confirmationP95Seconds: number | null
  /** The invoices that entered each status. */
  counts: Record<string, number>
  /** The prices of the invoices that were paid. */
  volume: {
    currency: string
    amount: string
  }[]
}

export type Alert = {
  id: string
  status: 'firing' | 'cleared'
  priority: 'high' | 'medium' | 'low'
  kind: string
  title: string
  /** Null if it concerns the whole install. */
  merchantId: string | null
  /** An object's id, a chain's, or `overall`. */
  subjectId: string
  /** What is wrong, and what to look at. */
  message: string
  firedAt: string
  clearedAt: string | null
  dismissedBy: string | null
  dismissalReason: string | null
}

export type Chain = {
  id: string
  name: string
  chainId: number
  confirmations: number | 'safe' | 'finalized'
  /** A watcher that rests is `up_to_date`. `failing`: its last try failed at every RPC. */
  status: 'up_to_date' | 'behind' | 'stalled' | 'failing' | 'not_read_yet'
  /** Whether a watcher is running. */
  watched: boolean
  /** The last block that has been read. */
  blockNumber: number | null
  blockTime: string | null
  advancedAt: string | null
  rpcCalls: {
    /** The calls of all processes in the last `measuredSeconds`. */
    measured: number
    /** A day, or less if the first call was made since. */
    measuredSeconds: number
    /** For as many invoices as were made in the last 24 hours. */
    estimatedPerDay: number
  }
  /** The RPC URLs whose quota is used up. */
  exhaustedRpcs: {
    /** Its place in `rpcUrls`, counting from 1. */
    position: number
    since: string
    error: string
  }[]
  /** What is left of each. */
  rescans: {
    chain: string
    fromBlock: number
    toBlock: number
    lastError: string | null
  }[]
}

export type RemovedChain = {
  id: string
  chainId: number
  /** The id under which the same chain is configured now, if it is. */
  configuredAs: string | null
  closed: boolean
  /** Open invoices that offered it. Counted up to 1,000. */
  openInvoices: number
  /** Invoices with a payment on it that is not final. Counted up to 1,000. */
  confirmingInvoices: number
  /** Invoices whose address still holds money on it. Counted up to 1,000. */
  unsweptInvoices: number
  /** Invoices with an open refund on it. Counted up to 1,000. */
  openRefunds: number
}

export type Discrepancy = {
  id: string
  invoiceId: string
  chain: string
  asset: string
  blockNumber: number
  recordedBaseUnits: string
  actualBaseUnits: string
  createdAt: string
}

export type Merchant = {
  id: string
  name: string
  treasury: string
  underpaymentToleranceBps: number
  acceptLatePaymentsForSeconds: number
  allowedOrigins: string[]
  /** Null stands for UTC. */
  timeZone: string | null
  saleEmail: string | null
  createdAt: string
}

export type Branding = {
  name: string
  color: string | null
  logoUrl: string | null
}

export type Person = {
  id: string
  name: string
  email: string
  /** An `owner` is an admin. `staff` can sell and look, and `read_only` can only look. */
  role: 'owner' | 'staff' | 'read_only'
  /** Null for an owner, who has every merchant. */
  merchantId: string | null
  hasSecondFactor: boolean
  createdAt: string
}

export type Invitation = {
  id: string
  /** An `owner` is an admin. `staff` can sell and look, and `read_only` can only look. */
  role: 'owner' | 'staff' | 'read_only'
  /** Null for an owner, who has every merchant. */
  merchantId: string | null
  /** Set if it recovers this person's account. */
  personId: string | null
  note: string | null
  createdAt: string
  expiresAt: string
}

export type ApiKey = {
  id: string
  name: string | null
  lastFour: string
  createdAt: string
  /** To within a minute. */
  lastUsedAt: string | null
  revokedAt: string | null
}

export type CardPayment = {
  id: string
  invoiceId: string
  status:
    | 'pending_intent'
    | 'pending'
    | 'succeeded'
    | 'failed'
    | 'canceled'
    | 'refund_pending'
    | 'refunded'
  version: number
  amount: string
  currency: string
  paymentIntentId: string | null
  error: string | null
  scheduledAt: string | null
  createdAt: string
}

export type ListInvoicesParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  status?:
    | 'created'
    | 'pending'
    | 'partial'
    | 'confirming'
    | 'paid'
    | 'expired'
    | 'cancelled'
    | 'refunded'
  reference?: string
  /** Made from this payment link. */
  paymentLinkId?: string
  /** Created at or after this time. */
  createdFrom?: string
  createdBefore?: string
  /** For admins. A merchant always gets their own. */
  merchantId?: string
}

export type CancelInvoiceParams = {
  reason?: string
}

export type ForceCompleteInvoiceParams = {
  reason: string
}

export type ListPaymentLinksParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type UpdatePaymentLinkParams = {
  /** False switches the link off. */
  active?: boolean
  /** What is sold. The buyer sees it. */
  description?: string
  /** The stock: how many can be sold in all. Null for no limit. */
  maxPayments?: number | null
  /** Kept in the audit log. */
  reason?: string
}

export type SetStripeAccountParams = {
  secretKey: string
  publishableKey: string
  webhookSecret: string
}

export type StartCardPaymentParams = {
  scheduledAt?: string
  /** One saved with the invoice's customer. */
  paymentMethod?: string
}

export type CreateCustomerParams = {
  email?: string | null
  /** Your own id for them. It must be unique. */
  reference?: string | null
  stripeCustomerId?: string | null
}

export type ListCustomersParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  reference?: string
}

export type UpdateCustomerParams = {
  email?: string | null
  /** Your own id for them. It must be unique. */
  reference?: string | null
  stripeCustomerId?: string | null
}

export type ListTransactionsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type CreateOrderParams = {
  /** Zero makes a free order. */
  amount: string
  currency: string
  reference?: string | null
  /** Shown on Stripe's page. */
  description?: string | null
  /** Yours to use. The customer never sees it. */
  metadata?: Record<string, unknown> | null
  customerId?: string | null
  customerEmail?: string | null
  successUrl?: string | null
  cancelUrl?: string | null
}

export type ListOrdersParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type UpdateOrderParams = {
  /** Zero makes a free order. */
  amount?: string
  currency?: string
  reference?: string | null
  /** Shown on Stripe's page. */
  description?: string | null
  /** Yours to use. The customer never sees it. */
  metadata?: Record<string, unknown> | null
  customerId?: string | null
  customerEmail?: string | null
  successUrl?: string | null
  cancelUrl?: string | null
}

export type CompleteOrderParams = {
  reason?: string
}

export type FailOrderParams = {
  reason?: string
}

export type CreatePlanParams = {
  name: string
  role: string
  stripePriceId: string
}

export type UpdatePlanParams = {
  name?: string
  /** A plan that is not offered keeps its subscribers. */
  offered?: boolean
}

export type GetSubscriptionSettingsResult = {
  /** The role with no subscription. */
  baseRole: string
  trialDays: number
  /** How long `past_due` keeps access. */
  graceDays: number
}

export type UpdateSubscriptionSettingsParams = {
  /** The role with no subscription. */
  baseRole?: string
  trialDays?: number
  /** How long `past_due` keeps access. */
  graceDays?: number
}

export type UpdateSubscriptionSettingsResult = {
  /** The role with no subscription. */
  baseRole: string
  trialDays: number
  /** How long `past_due` keeps access. */
  graceDays: number
}

export type GetSubscriptionHistoryItem = {
  /** Null on the row that records the creation. */
  from: string | null
  to: string | null
  reason: string
  actor: 'system' | 'customer' | 'merchant' | 'admin'
  actorId: string | null
  at: string
}

export type StartTrialParams = {
  /** By default the oldest plan on offer. */
  planId?: string
  days?: number
}

export type StartSubscriptionCheckoutParams = {
  /** By default the oldest plan on offer. */
  planId?: string
  /** A customer who is in a trial keeps that one. Check `trialAvailable` to give only one. */
  trialDays?: number
  /** By default a page that says thank you. */
  successUrl?: string
  cancelUrl?: string
}

export type StartSubscriptionCheckoutResult = {
  url: string
}

export type ChangePlanParams = {
  planId: string
}

export type CancelSubscriptionParams = {
  immediately?: boolean
}

export type CreateBillingLinkParams = {
  returnUrl?: string
}

export type CreateBillingLinkResult = {
  url: string
  expiresAt: string
}

export type CreateRefundParams = {
  reason: string
  /** In the invoice's currency. By default all that is left. */
  amount?: string
  /** Without one, the customer gives it at `claimUrl`. */
  destination?: string
  /**
   * With `asset`, picks one if the invoice was paid in several. `card` and `balance` pick
   * those.
   */
  chain?: string
  /** A symbol, or a token's address. */
  asset?: string
}

export type CreateRefundResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type ListRefundsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  invoiceId?: string
  status?:
    | 'awaiting_destination'
    | 'awaiting_send'
    | 'sending'
    | 'completed'
    | 'failed'
    | 'canceled'
}

export type ListRefundsItem = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type GetRefundResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type SetRefundDestinationParams = {
  /** Mixed case must be the EIP-55 checksum. */
  destination: string
  reason: string
}

export type SetRefundDestinationResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type SendRefundParams = {
  /** Of a payment from your own wallet. Without one, the operator wallet pays. */
  txHash?: string
  /** Kept in the audit log. */
  reason?: string
}

export type SendRefundResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type FailRefundParams = {
  reason: string
}

export type FailRefundResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type CancelRefundParams = {
  reason: string
}

export type CancelRefundResult = Refund & {
  /** A secret for the customer: whoever opens it first says where the money goes. */
  claimUrl: string | null
}

export type ListExceptionsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  status?: 'open' | 'all'
  kind?:
    | 'underpaid'
    | 'overpaid'
    | 'late_payment'
    | 'unexpected_asset'
    | 'reorg_after_paid'
    | 'refund_due'
    | 'dispute'
    | 'over_refunded'
}

export type ResolveExceptionParams = {
  reason: string
  /** In the invoice's currency. By default all that is left. */
  amount?: string
  /** Without one, the customer gives it at `claimUrl`. */
  destination?: string
  /**
   * With `asset`, picks one if the invoice was paid in several. `card` and `balance` pick
   * those.
   */
  chain?: string
  /** A symbol, or a token's address. */
  asset?: string
  action: 'refund' | 'credit' | 'keep' | 'accept'
  /** Whose balance to credit. By default the invoice's customer's. */
  customerId?: string
}

export type CreateSweepParams = {
  /** The chain's `id` in the configuration. */
  chain: string
  /** Kept in the audit log. */
  reason?: string
}

export type CreateSweepResult = {
  transactionIds: string[]
  unsigned: {
    chain: string
    chainId: number
    to: string
    data: string
    value: string
    description: string
  }[]
  /** What had to be left out, and why. */
  problems: string[]
}

export type ListOperatorTransactionsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ListAuditLogParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  subjectId?: string
}

export type CreateWebhookEndpointParams = {
  url: string
  /**
   * By default invoice.confirming, invoice.paid, invoice.expired, invoice.reorged,
   * invoice.exception, order.authorized, order.paid, order.capture_failed, order.hold_lapsed,
   * subscription.app_trialing, subscription.stripe_trialing, subscription.active,
   * subscription.past_due, subscription.unpaid, subscription.incomplete,
   * subscription.incomplete_expired, subscription.paused, subscription.canceled,
   * subscription.expired, subscription.updated, subscription.removed.
   */
  events?: (
    | '*'
    | 'invoice.created'
    | 'invoice.pending'
    | 'invoice.partial'
    | 'invoice.confirming'
    | 'invoice.paid'
    | 'invoice.reorged'
    | 'invoice.expired'
    | 'invoice.cancelled'
    | 'invoice.refunded'
    | 'invoice.exception'
    | 'invoice.exception_updated'
    | 'refund.awaiting_destination'
    | 'refund.awaiting_send'
    | 'refund.sending'
    | 'refund.completed'
    | 'refund.failed'
    | 'refund.canceled'
    | 'refund.reorged'
    | 'card_payment.pending_intent'
    | 'card_payment.pending'
    | 'card_payment.succeeded'
    | 'card_payment.failed'
    | 'card_payment.canceled'
    | 'card_payment.refund_pending'
    | 'card_payment.refunded'
    | 'card_payment.retained'
    | 'transaction.pending'
    | 'transaction.completed'
    | 'transaction.failed'
    | 'transaction.canceled'
    | 'transaction.refunded'
    | 'order.created'
    | 'order.awaiting_payment'
    | 'order.payment_failed'
    | 'order.payment_cancelled'
    | 'order.authorized'
    | 'order.completed'
    | 'order.paid'
    | 'order.capture_failed'
    | 'order.failed'
    | 'order.released'
    | 'order.hold_lapsed'
    | 'subscription.app_trialing'
    | 'subscription.stripe_trialing'
    | 'subscription.active'
    | 'subscription.past_due'
    | 'subscription.unpaid'
    | 'subscription.incomplete'
    | 'subscription.incomplete_expired'
    | 'subscription.paused'
    | 'subscription.canceled'
    | 'subscription.expired'
    | 'subscription.updated'
    | 'subscription.removed'
  )[]
}

export type CreateWebhookEndpointResult = WebhookEndpoint & {
  /** The Standard Webhooks signing secret. Shown this once. */
  secret: string
}

export type ListWebhookEndpointsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type UpdateWebhookEndpointParams = {
  url?: string
  events?: (
    | '*'
    | 'invoice.created'
    | 'invoice.pending'
    | 'invoice.partial'
    | 'invoice.confirming'
    | 'invoice.paid'
    | 'invoice.reorged'
    | 'invoice.expired'
    | 'invoice.cancelled'
    | 'invoice.refunded'
    | 'invoice.exception'
    | 'invoice.exception_updated'
    | 'refund.awaiting_destination'
    | 'refund.awaiting_send'
    | 'refund.sending'
    | 'refund.completed'
    | 'refund.failed'
    | 'refund.canceled'
    | 'refund.reorged'
    | 'card_payment.pending_intent'
    | 'card_payment.pending'
    | 'card_payment.succeeded'
    | 'card_payment.failed'
    | 'card_payment.canceled'
    | 'card_payment.refund_pending'
    | 'card_payment.refunded'
    | 'card_payment.retained'
    | 'transaction.pending'
    | 'transaction.completed'
    | 'transaction.failed'
    | 'transaction.canceled'
    | 'transaction.refunded'
    | 'order.created'
    | 'order.awaiting_payment'
    | 'order.payment_failed'
    | 'order.payment_cancelled'
    | 'order.authorized'
    | 'order.completed'
    | 'order.paid'
    | 'order.capture_failed'
    | 'order.failed'
    | 'order.released'
    | 'order.hold_lapsed'
    | 'subscription.app_trialing'
    | 'subscription.stripe_trialing'
    | 'subscription.active'
    | 'subscription.past_due'
    | 'subscription.unpaid'
    | 'subscription.incomplete'
    | 'subscription.incomplete_expired'
    | 'subscription.paused'
    | 'subscription.canceled'
    | 'subscription.expired'
    | 'subscription.updated'
    | 'subscription.removed'
  )[]
  enabled?: boolean
}

export type RotateWebhookSecretResult = WebhookEndpoint & {
  /** The Standard Webhooks signing secret. Shown this once. */
  secret: string
}

export type ListWebhookEndpointAttemptsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ListEventsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ListEventAttemptsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ResendEventParams = {
  endpointId?: string
}

export type ResendEventResult = {
  endpointIds: string[]
}

export type GetMetricsParams = {
  /** By default 24 hours before `to`. */
  from?: string
  /** Not included. By default now. */
  to?: string
}

export type GetAdminMetricsParams = {
  /** By default 24 hours before `to`. */
  from?: string
  /** Not included. By default now. */
  to?: string
  merchantId?: string
}

export type ListOwnAlertsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  status?: 'firing' | 'cleared'
}

export type ListAlertsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
  status?: 'firing' | 'cleared'
  merchantId?: string
}

export type DismissAlertParams = {
  reason: string
}

export type CloseChainParams = {
  /** The `id` that the chain had in the configuration. */
  chain: string
  reason: string
  /** Take the refunds that are `sending` with a signed transaction as paid. */
  completeSentRefunds?: boolean
}

export type CreateRescanParams = {
  /** The chain's `id` in the configuration. */
  chain: string
  fromBlock: number
  /** By default the last block that has been read. */
  toBlock?: number
  /** Kept in the audit log. */
  reason?: string
}

export type CreateRescanResult = {
  chain: string
  fromBlock: number
  toBlock: number
}

export type CheckTransactionParams = {
  /** The chain's `id` in the configuration. */
  chain: string
  txHash: string
  /** Kept in the audit log. */
  reason?: string
}

export type CheckTransactionResult = {
  /**
   * `not_reached`: the watcher has yet to come to its block. Without traces, native coin that
   * a contract sent gives `no_deposit`, and is found by its balance instead.
   */
  outcome: 'not_mined' | 'not_reached' | 'failed' | 'no_deposit' | 'recorded'
  blockNumber: number | null
  invoiceIds: string[]
  /** What it sent to invoices' addresses in assets that are not configured. The first 20. */
  unwatchedDeposits: {
    invoiceId: string
    /** Null for native coin. */
    tokenAddress: string | null
    /**
     * What the token calls itself, which proves nothing. Null unless it is one short, plain
     * word.
     */
    symbol: string | null
    /** Null if the token does not tell its decimals. */
    amount: string | null
    amountBaseUnits: string
    /** The command that moves it to the treasury. */
    recoverCommand: string
  }[]
}

export type ListDiscrepanciesParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type UpdateMerchantParams = {
  name?: string
  /** How far short a payment may fall and still complete a new invoice. 100 is 1%. */
  underpaymentToleranceBps?: number
  /** For how long after expiry money that covers an invoice is accepted unattended. */
  acceptLatePaymentsForSeconds?: number
  /** The sites that may open your checkout in a modal, with `embed.js`. */
  allowedOrigins?: string[]
  /** For the dashboard's times, days and statements. */
  timeZone?: string | null
  /** Is mailed on each sale, if the server sends mail. */
  saleEmail?: string | null
}

export type CreateMerchantParams = {
  name: string
  /** The wallet that all deposits are swept to. */
  treasury: string
  /** Kept in the audit log. */
  reason?: string
}

export type CreateMerchantResult = Merchant & {
  /** Shown this once. */
  apiKey: string
}

export type ListMerchantsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ChangeTreasuryParams = {
  treasury: string
  reason: string
}

export type UpdateBrandingParams = {
  color?: string | null
  /** A PNG, JPEG or WebP file of up to 45000 bytes, in base64. */
  logo?: string | null
}

export type ListPeopleParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type RemovePersonParams = {
  /** Kept in the audit log. */
  reason?: string
}

export type CreateRecoveryLinkParams = {
  /** Kept in the audit log. */
  reason?: string
}

export type CreateRecoveryLinkResult = Invitation & {
  /** Shown this once, and works once. */
  url: string
}

export type CreateInvitationParams = {
  /** An `owner` is an admin. `staff` can sell and look, and `read_only` can only look. */
  role: 'owner' | 'staff' | 'read_only'
  /** For anyone but an owner, if there are several merchants. */
  merchantId?: string | null
  /** Whom it is for. */
  note?: string | null
  /** Kept in the audit log. */
  reason?: string
}

export type CreateInvitationResult = Invitation & {
  /** Shown this once, and works once. */
  url: string
}

export type ListInvitationsParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type RevokeInvitationParams = {
  /** Kept in the audit log. */
  reason?: string
}

export type CreateApiKeyParams = {
  /** Kept in the audit log. */
  reason?: string
  /** What the key is for, such as "Web shop". */
  name?: string | null
}

export type CreateApiKeyResult = ApiKey & {
  /** Shown this once. */
  apiKey: string
}

export type ListApiKeysParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type RevokeApiKeyParams = {
  /** Kept in the audit log. */
  reason?: string
}

export type ListAdminApiKeysParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}

export type ListAdminApiKeysItem = ApiKey & {
  adminId: string
  adminName: string
}

export type CreateMerchantApiKeyParams = {
  /** Kept in the audit log. */
  reason?: string
  /** What the key is for, such as "Web shop". */
  name?: string | null
}

export type CreateMerchantApiKeyResult = ApiKey & {
  /** Shown this once. */
  apiKey: string
}

export type ListMerchantApiKeysParams = {
  limit?: number
  /** The `nextCursor` of the page before. */
  cursor?: string
}
