// Written by `npm run client` from the API's schemas. Do not edit.
import { type List, list } from './pages.ts'
import { type ClientOptions, connect, type RequestOptions, type Send } from './request.ts'
import type * as api from './types.ts'

/** Tillwatch's API, with a method for each operation in its reference. */
export class Tillwatch {
  readonly #send: Send

  constructor(options: ClientOptions) {
    this.#send = connect(options)
  }

  /**
   * Create an invoice. Send the customer to its `checkoutUrl`. With no way to pay, the answer
   * is 422 if only a card could pay it, and otherwise 503. For merchant keys.
   */
  createInvoice(body: api.NewInvoice, options?: RequestOptions): Promise<api.Invoice> {
    return this.#send({ method: 'POST', path: '/v1/invoices', body }, options)
  }

  /** List invoices, newest first. For merchant or admin keys. */
  listInvoices(query?: api.ListInvoicesParams, options?: RequestOptions): List<api.Invoice> {
    return list(this.#send, { method: 'GET', path: '/v1/invoices', query }, options)
  }

  /** Read an invoice. For merchant or admin keys. */
  getInvoice(id: string, options?: RequestOptions): Promise<api.Invoice> {
    return this.#send({ method: 'GET', path: '/v1/invoices/{id}', id }, options)
  }

  /** Read the invoice's history, oldest first. For merchant or admin keys. */
  getInvoiceHistory(id: string, options?: RequestOptions): List<api.HistoryRow> {
    return list(this.#send, { method: 'GET', path: '/v1/invoices/{id}/history', id }, options)
  }

  /**
   * Cancel an invoice. Possible while it is `created`, `pending` or `partial`. From `partial`,
   * it opens a refund. For merchant or admin keys.
   */
  cancelInvoice(
    id: string,
    body?: api.CancelInvoiceParams,
    options?: RequestOptions,
  ): Promise<api.Invoice> {
    return this.#send({ method: 'POST', path: '/v1/invoices/{id}/cancel', id, body }, options)
  }

  /**
   * Accept a part payment as full. Possible while the invoice is `partial`, once all that it
   * received is confirmed. For admin keys.
   */
  forceCompleteInvoice(
    id: string,
    body: api.ForceCompleteInvoiceParams,
    options?: RequestOptions,
  ): Promise<api.Invoice> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/invoices/{id}/force-complete', id, body },
      options,
    )
  }

  /**
   * Create a payment link. Share its `url`. Each buyer who sends the form there gets an
   * invoice of their own. For merchant keys.
   */
  createPaymentLink(body: api.NewPaymentLink, options?: RequestOptions): Promise<api.PaymentLink> {
    return this.#send({ method: 'POST', path: '/v1/payment-links', body }, options)
  }

  /** List payment links, newest first. For merchant or admin keys. */
  listPaymentLinks(
    query?: api.ListPaymentLinksParams,
    options?: RequestOptions,
  ): List<api.PaymentLink> {
    return list(this.#send, { method: 'GET', path: '/v1/payment-links', query }, options)
  }

  /** Read a payment link and its stock. For merchant or admin keys. */
  getPaymentLink(id: string, options?: RequestOptions): Promise<api.PaymentLink> {
    return this.#send({ method: 'GET', path: '/v1/payment-links/{id}', id }, options)
  }

  /**
   * Change a payment link, or switch it off or on. Invoices that have been made from it are
   * not changed, and can still be paid. For merchant or admin keys.
   */
  updatePaymentLink(
    id: string,
    body?: api.UpdatePaymentLinkParams,
    options?: RequestOptions,
  ): Promise<api.PaymentLink> {
    return this.#send({ method: 'PATCH', path: '/v1/payment-links/{id}', id, body }, options)
  }

  /**
   * Connect your Stripe account. The keys are tried, and stored encrypted. New invoices then
   * offer cards. For merchant keys.
   */
  setStripeAccount(
    body: api.SetStripeAccountParams,
    options?: RequestOptions,
  ): Promise<api.StripeAccount> {
    return this.#send({ method: 'PUT', path: '/v1/stripe-account', body }, options)
  }

  /** Read your Stripe settings. For merchant keys. */
  getStripeAccount(options?: RequestOptions): Promise<api.StripeAccount> {
    return this.#send({ method: 'GET', path: '/v1/stripe-account' }, options)
  }

  /**
   * Start, reuse, retry or schedule a card payment. It covers what is still due. The hosted
   * page does this by itself. For merchant keys.
   */
  startCardPayment(
    id: string,
    body?: api.StartCardPaymentParams,
    options?: RequestOptions,
  ): Promise<api.CardPayment> {
    return this.#send({ method: 'POST', path: '/v1/invoices/{id}/card-payment', id, body }, options)
  }

  /** Cancel a card payment that is under way. For merchant keys. */
  cancelCardPayment(id: string, options?: RequestOptions): Promise<api.CardPayment> {
    return this.#send(
      { method: 'POST', path: '/v1/invoices/{id}/card-payment/cancel', id },
      options,
    )
  }

  /** Create a customer. For merchant keys. */
  createCustomer(body?: api.CreateCustomerParams, options?: RequestOptions): Promise<api.Customer> {
    return this.#send({ method: 'POST', path: '/v1/customers', body }, options)
  }

  /** List customers, newest first. For merchant keys. */
  listCustomers(query?: api.ListCustomersParams, options?: RequestOptions): List<api.Customer> {
    return list(this.#send, { method: 'GET', path: '/v1/customers', query }, options)
  }

  /** Read a customer and their balances. For merchant keys. */
  getCustomer(id: string, options?: RequestOptions): Promise<api.Customer> {
    return this.#send({ method: 'GET', path: '/v1/customers/{id}', id }, options)
  }

  /** Change a customer. For merchant keys. */
  updateCustomer(
    id: string,
    body?: api.UpdateCustomerParams,
    options?: RequestOptions,
  ): Promise<api.Customer> {
    return this.#send({ method: 'PATCH', path: '/v1/customers/{id}', id, body }, options)
  }

  /** List a customer's transactions, oldest first. For merchant keys. */
  listTransactions(
    id: string,
    query?: api.ListTransactionsParams,
    options?: RequestOptions,
  ): List<api.Transaction> {
    return list(
      this.#send,
      { method: 'GET', path: '/v1/customers/{id}/transactions', id, query },
      options,
    )
  }

  /**
   * Create an order. For work that may fail: the card is charged only if it succeeds. For
   * merchant keys.
   */
  createOrder(body: api.CreateOrderParams, options?: RequestOptions): Promise<api.Order> {
    return this.#send({ method: 'POST', path: '/v1/orders', body }, options)
  }

  /** List orders, newest first. For merchant keys. */
  listOrders(query?: api.ListOrdersParams, options?: RequestOptions): List<api.Order> {
    return list(this.#send, { method: 'GET', path: '/v1/orders', query }, options)
  }

  /** Read an order. For merchant keys. */
  getOrder(id: string, options?: RequestOptions): Promise<api.Order> {
    return this.#send({ method: 'GET', path: '/v1/orders/{id}', id }, options)
  }

  /** Edit an order while no payment is under way. For merchant keys. */
  updateOrder(
    id: string,
    body?: api.UpdateOrderParams,
    options?: RequestOptions,
  ): Promise<api.Order> {
    return this.#send({ method: 'PATCH', path: '/v1/orders/{id}', id, body }, options)
  }

  /** Read the order's history, oldest first. For merchant keys. */
  getOrderHistory(id: string, options?: RequestOptions): List<api.HistoryRow> {
    return list(this.#send, { method: 'GET', path: '/v1/orders/{id}/history', id }, options)
  }

  /**
   * Start the payment. Send the customer to `paymentUrl`, and start the work on
   * `order.authorized`. For merchant keys.
   */
  payOrder(id: string, options?: RequestOptions): Promise<api.Order> {
    return this.#send({ method: 'POST', path: '/v1/orders/{id}/pay', id }, options)
  }

  /** Say that the work succeeded, and capture the hold. For merchant keys. */
  completeOrder(
    id: string,
    body?: api.CompleteOrderParams,
    options?: RequestOptions,
  ): Promise<api.Order> {
    return this.#send({ method: 'POST', path: '/v1/orders/{id}/complete', id, body }, options)
  }

  /** Say that the work failed, and release the hold. For merchant keys. */
  failOrder(id: string, body?: api.FailOrderParams, options?: RequestOptions): Promise<api.Order> {
    return this.#send({ method: 'POST', path: '/v1/orders/{id}/fail', id, body }, options)
  }

  /** Give a Stripe price a name and a role. For merchant keys. */
  createPlan(body: api.CreatePlanParams, options?: RequestOptions): Promise<api.Plan> {
    return this.#send({ method: 'POST', path: '/v1/plans', body }, options)
  }

  /** List plans, oldest first. For merchant keys. */
  listPlans(options?: RequestOptions): List<api.Plan> {
    return list(this.#send, { method: 'GET', path: '/v1/plans' }, options)
  }

  /** Rename a plan, or stop offering it. For merchant keys. */
  updatePlan(id: string, body?: api.UpdatePlanParams, options?: RequestOptions): Promise<api.Plan> {
    return this.#send({ method: 'PATCH', path: '/v1/plans/{id}', id, body }, options)
  }

  /** Read the base role, trial length and grace days. For merchant keys. */
  getSubscriptionSettings(options?: RequestOptions): Promise<api.GetSubscriptionSettingsResult> {
    return this.#send({ method: 'GET', path: '/v1/subscription-settings' }, options)
  }

  /** Change the base role, trial length or grace days. For merchant keys. */
  updateSubscriptionSettings(
    body?: api.UpdateSubscriptionSettingsParams,
    options?: RequestOptions,
  ): Promise<api.UpdateSubscriptionSettingsResult> {
    return this.#send({ method: 'PATCH', path: '/v1/subscription-settings', body }, options)
  }

  /** Check whether a customer has access, and in which role. For merchant keys. */
  getSubscription(id: string, options?: RequestOptions): Promise<api.Subscription> {
    return this.#send({ method: 'GET', path: '/v1/customers/{id}/subscription', id }, options)
  }

  /** Read the subscription's history, oldest first. For merchant keys. */
  getSubscriptionHistory(
    id: string,
    options?: RequestOptions,
  ): List<api.GetSubscriptionHistoryItem> {
    return list(
      this.#send,
      { method: 'GET', path: '/v1/customers/{id}/subscription/history', id },
      options,
    )
  }

  /**
   * Start a trial with no card. Safe to call at every log-in: after any trial or subscription
   * it changes nothing. For merchant keys.
   */
  startTrial(
    id: string,
    body?: api.StartTrialParams,
    options?: RequestOptions,
  ): Promise<api.Subscription> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/trial', id, body },
      options,
    )
  }

  /**
   * Get a Stripe Checkout page on which to subscribe. It ends any earlier page. What is left
   * of a trial is kept. For merchant keys.
   */
  startSubscriptionCheckout(
    id: string,
    body?: api.StartSubscriptionCheckoutParams,
    options?: RequestOptions,
  ): Promise<api.StartSubscriptionCheckoutResult> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/checkout', id, body },
      options,
    )
  }

  /**
   * Move to another plan now. Stripe puts the prorated difference on the next invoice. For
   * merchant keys.
   */
  changePlan(
    id: string,
    body: api.ChangePlanParams,
    options?: RequestOptions,
  ): Promise<api.Subscription> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/change-plan', id, body },
      options,
    )
  }

  /** Cancel at period end, or at once. For merchant keys. */
  cancelSubscription(
    id: string,
    body?: api.CancelSubscriptionParams,
    options?: RequestOptions,
  ): Promise<api.Subscription> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/cancel', id, body },
      options,
    )
  }

  /** Take back a cancellation before the period ends. For merchant keys. */
  resumeSubscription(id: string, options?: RequestOptions): Promise<api.Subscription> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/resume', id },
      options,
    )
  }

  /** Read it afresh from Stripe. For merchant keys. */
  syncSubscription(id: string, options?: RequestOptions): Promise<api.Subscription> {
    return this.#send({ method: 'POST', path: '/v1/customers/{id}/subscription/sync', id }, options)
  }

  /** Get a link to the customer's billing page, good for an hour. For merchant keys. */
  createBillingLink(
    id: string,
    body?: api.CreateBillingLinkParams,
    options?: RequestOptions,
  ): Promise<api.CreateBillingLinkResult> {
    return this.#send(
      { method: 'POST', path: '/v1/customers/{id}/subscription/billing-link', id, body },
      options,
    )
  }

  /**
   * Refund all or part of an invoice. In the asset and on the chain that were paid. Nothing
   * moves until it is sent. For admin keys.
   */
  createRefund(
    id: string,
    body: api.CreateRefundParams,
    options?: RequestOptions,
  ): Promise<api.CreateRefundResult> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/invoices/{id}/refunds', id, body },
      options,
    )
  }

  /** List refunds, newest first. For merchant or admin keys. */
  listRefunds(query?: api.ListRefundsParams, options?: RequestOptions): List<api.ListRefundsItem> {
    return list(this.#send, { method: 'GET', path: '/v1/refunds', query }, options)
  }

  /** Read a refund. For merchant or admin keys. */
  getRefund(id: string, options?: RequestOptions): Promise<api.GetRefundResult> {
    return this.#send({ method: 'GET', path: '/v1/refunds/{id}', id }, options)
  }

  /** Read the refund's history, oldest first. For merchant or admin keys. */
  getRefundHistory(id: string, options?: RequestOptions): List<api.HistoryRow> {
    return list(this.#send, { method: 'GET', path: '/v1/refunds/{id}/history', id }, options)
  }

  /** Set or change where an unsent refund goes. For admin keys. */
  setRefundDestination(
    id: string,
    body: api.SetRefundDestinationParams,
    options?: RequestOptions,
  ): Promise<api.SetRefundDestinationResult> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/refunds/{id}/destination', id, body },
      options,
    )
  }

  /**
   * Send a refund, or say that you have. It completes when the chain shows it at full depth. A
   * mined transaction that does not match is a 422. For admin keys.
   */
  sendRefund(
    id: string,
    body?: api.SendRefundParams,
    options?: RequestOptions,
  ): Promise<api.SendRefundResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/refunds/{id}/send', id, body }, options)
  }

  /**
   * Give up on your own unmined transaction, or an unsigned one of the operator wallet. For
   * admin keys.
   */
  failRefund(
    id: string,
    body: api.FailRefundParams,
    options?: RequestOptions,
  ): Promise<api.FailRefundResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/refunds/{id}/fail', id, body }, options)
  }

  /** Cancel a refund that has not been sent. For admin keys. */
  cancelRefund(
    id: string,
    body: api.CancelRefundParams,
    options?: RequestOptions,
  ): Promise<api.CancelRefundResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/refunds/{id}/cancel', id, body }, options)
  }

  /** List exceptions, newest first. For admin keys. */
  listExceptions(query?: api.ListExceptionsParams, options?: RequestOptions): List<api.Exception> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/exceptions', query }, options)
  }

  /**
   * Refund, credit to a balance, keep or accept an exception's money. A refund resolves it on
   * completion. For `underpaid`, keeping force-completes the invoice, and refunding cancels it
   * and answers with the `refund_due` that follows. Accepting counts late or unexpected money:
   * towards the invoice if it is open, and otherwise towards a new one that replaces it. For
   * admin keys.
   */
  resolveException(
    id: string,
    body: api.ResolveExceptionParams,
    options?: RequestOptions,
  ): Promise<api.Exception> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/exceptions/{id}/resolve', id, body },
      options,
    )
  }

  /**
   * Sweep all that is confirmed on a chain. With no operator wallet, `unsigned` has the
   * transactions for any wallet to send, in order. For admin keys.
   */
  createSweep(
    body: api.CreateSweepParams,
    options?: RequestOptions,
  ): Promise<api.CreateSweepResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/sweeps', body }, options)
  }

  /** List the operator wallet's transactions, newest first. For admin keys. */
  listOperatorTransactions(
    query?: api.ListOperatorTransactionsParams,
    options?: RequestOptions,
  ): List<api.OperatorTransaction> {
    return list(
      this.#send,
      { method: 'GET', path: '/v1/admin/operator-transactions', query },
      options,
    )
  }

  /** List what admins have done, newest first. For admin keys. */
  listAuditLog(query?: api.ListAuditLogParams, options?: RequestOptions): List<api.AuditEntry> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/audit-log', query }, options)
  }

  /** Add an endpoint. For merchant keys. */
  createWebhookEndpoint(
    body: api.CreateWebhookEndpointParams,
    options?: RequestOptions,
  ): Promise<api.CreateWebhookEndpointResult> {
    return this.#send({ method: 'POST', path: '/v1/webhook-endpoints', body }, options)
  }

  /** List endpoints. For merchant keys. */
  listWebhookEndpoints(
    query?: api.ListWebhookEndpointsParams,
    options?: RequestOptions,
  ): List<api.WebhookEndpoint> {
    return list(this.#send, { method: 'GET', path: '/v1/webhook-endpoints', query }, options)
  }

  /** Read an endpoint. For merchant keys. */
  getWebhookEndpoint(id: string, options?: RequestOptions): Promise<api.WebhookEndpoint> {
    return this.#send({ method: 'GET', path: '/v1/webhook-endpoints/{id}', id }, options)
  }

  /** Change, disable or enable an endpoint. For merchant keys. */
  updateWebhookEndpoint(
    id: string,
    body?: api.UpdateWebhookEndpointParams,
    options?: RequestOptions,
  ): Promise<api.WebhookEndpoint> {
    return this.#send({ method: 'PATCH', path: '/v1/webhook-endpoints/{id}', id, body }, options)
  }

  /** Delete an endpoint. For merchant keys. */
  deleteWebhookEndpoint(id: string, options?: RequestOptions): Promise<api.WebhookEndpoint> {
    return this.#send({ method: 'DELETE', path: '/v1/webhook-endpoints/{id}', id }, options)
  }

  /**
   * Replace an endpoint's secret. The old secret signs beside the new one for 24 hours. For
   * merchant keys.
   */
  rotateWebhookSecret(
    id: string,
    options?: RequestOptions,
  ): Promise<api.RotateWebhookSecretResult> {
    return this.#send(
      { method: 'POST', path: '/v1/webhook-endpoints/{id}/rotate-secret', id },
      options,
    )
  }

  /** Read an endpoint's delivery log, newest first. For merchant keys. */
  listWebhookEndpointAttempts(
    id: string,
    query?: api.ListWebhookEndpointAttemptsParams,
    options?: RequestOptions,
  ): List<api.WebhookAttempt> {
    return list(
      this.#send,
      { method: 'GET', path: '/v1/webhook-endpoints/{id}/attempts', id, query },
      options,
    )
  }

  /**
   * List every event, oldest first. To catch up, pass as `cursor` the id of the last event
   * that this list gave you. For merchant keys.
   */
  listEvents(query?: api.ListEventsParams, options?: RequestOptions): List<api.Event> {
    return list(this.#send, { method: 'GET', path: '/v1/events', query }, options)
  }

  /** Read an event. For merchant keys. */
  getEvent(id: string, options?: RequestOptions): Promise<api.Event> {
    return this.#send({ method: 'GET', path: '/v1/events/{id}', id }, options)
  }

  /** Read an event's delivery log, newest first. For merchant keys. */
  listEventAttempts(
    id: string,
    query?: api.ListEventAttemptsParams,
    options?: RequestOptions,
  ): List<api.WebhookAttempt> {
    return list(this.#send, { method: 'GET', path: '/v1/events/{id}/attempts', id, query }, options)
  }

  /**
   * Send an event again. To one endpoint, or to all that are subscribed to it now. For
   * merchant keys.
   */
  resendEvent(
    id: string,
    body?: api.ResendEventParams,
    options?: RequestOptions,
  ): Promise<api.ResendEventResult> {
    return this.#send({ method: 'POST', path: '/v1/events/{id}/resend', id, body }, options)
  }

  /**
   * Get your metrics. The window is at most 366 days. A rate is at most 1, and null with
   * nothing to divide by. For merchant keys.
   */
  getMetrics(query?: api.GetMetricsParams, options?: RequestOptions): Promise<api.Metrics> {
    return this.#send({ method: 'GET', path: '/v1/metrics', query }, options)
  }

  /**
   * Get the metrics of all merchants, or of one. The window is at most 366 days. A rate is at
   * most 1, and null with nothing to divide by. For admin keys.
   */
  getAdminMetrics(
    query?: api.GetAdminMetricsParams,
    options?: RequestOptions,
  ): Promise<api.Metrics> {
    return this.#send({ method: 'GET', path: '/v1/admin/metrics', query }, options)
  }

  /** List your alerts, newest first. For merchant keys. */
  listOwnAlerts(query?: api.ListOwnAlertsParams, options?: RequestOptions): List<api.Alert> {
    return list(this.#send, { method: 'GET', path: '/v1/alerts', query }, options)
  }

  /** List alerts, newest first. For admin keys. */
  listAlerts(query?: api.ListAlertsParams, options?: RequestOptions): List<api.Alert> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/alerts', query }, options)
  }

  /**
   * Clear an alert that has been dealt with. It fires again only if its cause goes away and
   * comes back. For admin keys.
   */
  dismissAlert(
    id: string,
    body: api.DismissAlertParams,
    options?: RequestOptions,
  ): Promise<api.Alert> {
    return this.#send({ method: 'POST', path: '/v1/admin/alerts/{id}/dismiss', id, body }, options)
  }

  /** See how far each chain has been read. For admin keys. */
  listChains(options?: RequestOptions): List<api.Chain> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/chains' }, options)
  }

  /**
   * List the chains that have left the configuration, and what depends on them. For admin
   * keys.
   */
  listRemovedChains(options?: RequestOptions): List<api.RemovedChain> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/removed-chains' }, options)
  }

  /**
   * End the invoices and refunds that wait for a removed chain. It runs in the background. If
   * the chain is put back, its payments are found again. For admin keys.
   */
  closeChain(body: api.CloseChainParams, options?: RequestOptions): Promise<api.RemovedChain> {
    return this.#send({ method: 'POST', path: '/v1/admin/chain-closures', body }, options)
  }

  /**
   * Read a range of blocks again. It runs in the background, adds what was missed, and counts
   * nothing twice. For admin keys.
   */
  createRescan(
    body: api.CreateRescanParams,
    options?: RequestOptions,
  ): Promise<api.CreateRescanResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/rescans', body }, options)
  }

  /** Check one transaction, and record any payment in it. For admin keys. */
  checkTransaction(
    body: api.CheckTransactionParams,
    options?: RequestOptions,
  ): Promise<api.CheckTransactionResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/transaction-checks', body }, options)
  }

  /** List the balances that differ from the records. For admin keys. */
  listDiscrepancies(
    query?: api.ListDiscrepanciesParams,
    options?: RequestOptions,
  ): List<api.Discrepancy> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/discrepancies', query }, options)
  }

  /** Read your settings. For merchant keys. */
  getMerchant(options?: RequestOptions): Promise<api.Merchant> {
    return this.#send({ method: 'GET', path: '/v1/merchant' }, options)
  }

  /** Change your settings. For merchant keys. */
  updateMerchant(body?: api.UpdateMerchantParams, options?: RequestOptions): Promise<api.Merchant> {
    return this.#send({ method: 'PATCH', path: '/v1/merchant', body }, options)
  }

  /** Create a merchant. For admin keys. */
  createMerchant(
    body: api.CreateMerchantParams,
    options?: RequestOptions,
  ): Promise<api.CreateMerchantResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/merchants', body }, options)
  }

  /** List merchants, newest first. For admin keys. */
  listMerchants(query?: api.ListMerchantsParams, options?: RequestOptions): List<api.Merchant> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/merchants', query }, options)
  }

  /**
   * Change a merchant's treasury. Invoices that exist keep theirs: it is part of their
   * address. For admin keys.
   */
  changeTreasury(
    id: string,
    body: api.ChangeTreasuryParams,
    options?: RequestOptions,
  ): Promise<api.Merchant> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/merchants/{id}/treasury', id, body },
      options,
    )
  }

  /** Read how your pages look. For merchant keys. */
  getBranding(options?: RequestOptions): Promise<api.Branding> {
    return this.#send({ method: 'GET', path: '/v1/branding' }, options)
  }

  /**
   * Change the colour or logo of your pages. Null takes one away. The name is that of the
   * merchant. For merchant keys.
   */
  updateBranding(body?: api.UpdateBrandingParams, options?: RequestOptions): Promise<api.Branding> {
    return this.#send({ method: 'PATCH', path: '/v1/branding', body }, options)
  }

  /** List the people who can sign in to the dashboard. For admin keys. */
  listPeople(query?: api.ListPeopleParams, options?: RequestOptions): List<api.Person> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/people', query }, options)
  }

  /**
   * Remove a person. Their sign-ins end at once. So do an owner's admin keys and unused
   * invitations. For admin keys.
   */
  removePerson(
    id: string,
    body?: api.RemovePersonParams,
    options?: RequestOptions,
  ): Promise<api.Person> {
    return this.#send({ method: 'POST', path: '/v1/admin/people/{id}/remove', id, body }, options)
  }

  /**
   * Make a link with which a person sets a new password. It lasts a day. For an owner, only
   * `tillwatch people recover` makes one. For admin keys.
   */
  createRecoveryLink(
    id: string,
    body?: api.CreateRecoveryLinkParams,
    options?: RequestOptions,
  ): Promise<api.CreateRecoveryLinkResult> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/people/{id}/recovery-link', id, body },
      options,
    )
  }

  /**
   * Make a link that lets one person join. It lasts 7 days. Whoever opens it first chooses a
   * name, an address and a password. For admin keys.
   */
  createInvitation(
    body: api.CreateInvitationParams,
    options?: RequestOptions,
  ): Promise<api.CreateInvitationResult> {
    return this.#send({ method: 'POST', path: '/v1/admin/invitations', body }, options)
  }

  /** List the links that can still be used. For admin keys. */
  listInvitations(
    query?: api.ListInvitationsParams,
    options?: RequestOptions,
  ): List<api.Invitation> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/invitations', query }, options)
  }

  /** Revoke a link that has not been used. For admin keys. */
  revokeInvitation(
    id: string,
    body?: api.RevokeInvitationParams,
    options?: RequestOptions,
  ): Promise<api.Invitation> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/invitations/{id}/revoke', id, body },
      options,
    )
  }

  /** Make another key for yourself. For merchant or admin keys. */
  createApiKey(
    body?: api.CreateApiKeyParams,
    options?: RequestOptions,
  ): Promise<api.CreateApiKeyResult> {
    return this.#send({ method: 'POST', path: '/v1/api-keys', body }, options)
  }

  /** List your keys. For merchant or admin keys. */
  listApiKeys(query?: api.ListApiKeysParams, options?: RequestOptions): List<api.ApiKey> {
    return list(this.#send, { method: 'GET', path: '/v1/api-keys', query }, options)
  }

  /**
   * Revoke a key. A merchant can revoke their own keys, and an admin anyone's. For merchant or
   * admin keys.
   */
  revokeApiKey(
    id: string,
    body?: api.RevokeApiKeyParams,
    options?: RequestOptions,
  ): Promise<api.ApiKey> {
    return this.#send({ method: 'POST', path: '/v1/api-keys/{id}/revoke', id, body }, options)
  }

  /** List every admin's keys. For admin keys. */
  listAdminApiKeys(
    query?: api.ListAdminApiKeysParams,
    options?: RequestOptions,
  ): List<api.ListAdminApiKeysItem> {
    return list(this.#send, { method: 'GET', path: '/v1/admin/api-keys', query }, options)
  }

  /** Make a key for a merchant. For admin keys. */
  createMerchantApiKey(
    id: string,
    body?: api.CreateMerchantApiKeyParams,
    options?: RequestOptions,
  ): Promise<api.CreateMerchantApiKeyResult> {
    return this.#send(
      { method: 'POST', path: '/v1/admin/merchants/{id}/api-keys', id, body },
      options,
    )
  }

  /** List a merchant's keys. For admin keys. */
  listMerchantApiKeys(
    id: string,
    query?: api.ListMerchantApiKeysParams,
    options?: RequestOptions,
  ): List<api.ApiKey> {
    return list(
      this.#send,
      { method: 'GET', path: '/v1/admin/merchants/{id}/api-keys', id, query },
      options,
    )
  }
}
