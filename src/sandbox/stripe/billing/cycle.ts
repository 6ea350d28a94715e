// Periods, renewals and retries.
import type { Account } from '../model/account.ts'
import type { Invoice, Recurring, Subscription } from '../model/objects.ts'
import { attemptInvoice, createInvoice, openInvoices } from './invoices.ts'
import { endSubscription, later, scheduleEnd, setStatus, stopRetries } from './status.ts'

export const DAY_SECONDS = 86_400

/** Each is counted from the attempt before it. */
const RETRY_DAYS = [3, 5, 7]
const PAUSED_INVOICE = { keep_as_draft: 'draft', mark_uncollectible: 'uncollectible' } as const

/** Starts a period now. A trial's ends at the anchor. */
export function startPeriod(account: Account, subscription: Subscription): void {
  const [item] = subscription.items.data
  const now = account.clock.seconds()
  const end = periodEndAfter(now, subscription.billing_cycle_anchor, item.price.recurring)
  item.current_period_start = now
  item.current_period_end = end
  if (subscription.cancel_at_period_end) scheduleEnd(account, subscription, end, true)
  later(account, subscription, end, () => {
    if (item.current_period_end !== end || subscription.status === 'paused') return
    if (subscription.cancel_at === end) endSubscription(account, subscription)
    else renew(account, subscription, 'subscription_cycle')
  })
}

/** Starts the next period and bills it. */
export function renew(
  account: Account,
  subscription: Subscription,
  reason: Invoice['billing_reason'],
): void {
  if (subscription.status === 'trialing') subscription.status = 'active'
  startPeriod(account, subscription)
  const invoice = createInvoice(account, subscription, reason)
  // As on Stripe, it is active in the new period before anyone knows whether the card will pay.
  account.emit('customer.subscription.updated', subscription)
  const behavior = subscription.pause_collection?.behavior
  if (behavior) invoice.status = Reflect.get(PAUSED_INVOICE, behavior) ?? 'void'
  else if (subscription.status !== 'unpaid') collect(account, subscription, invoice, 0)
}

function collect(
  account: Account,
  subscription: Subscription,
  invoice: Invoice,
  retries: number,
): void {
  const days = RETRY_DAYS[retries]
  const retryAt = days && account.clock.seconds() + days * DAY_SECONDS
  if (attemptInvoice(account, subscription, invoice, { retryAt }))
    recover(account, subscription, invoice)
  else if (retryAt) {
    if (invoice.id === subscription.latest_invoice) setStatus(account, subscription, 'past_due')
    later(account, subscription, retryAt, () => {
      if (invoice.next_payment_attempt === retryAt)
        collect(account, subscription, invoice, retries + 1)
    })
  } else if (account.afterRetries === 'canceled')
    endSubscription(account, subscription, 'payment_failed')
  else {
    stopRetries(account, subscription)
    setStatus(account, subscription, account.afterRetries)
  }
}

/** Only the latest invoice decides the status. */
function recover(account: Account, subscription: Subscription, paid: Invoice): void {
  if (paid.id !== subscription.latest_invoice || subscription.status === 'trialing') return
  const isPeriodOver = subscription.items.data[0].current_period_end <= account.clock.seconds()
  if (subscription.status === 'paused' && isPeriodOver) resume(account, subscription)
  else setStatus(account, subscription, 'active')
}

/** An attempt outside the schedule of retries, which it leaves as it is. */
export function payOpenInvoices(
  account: Account,
  subscription: Subscription,
  isPresent: boolean,
): void {
  for (const invoice of openInvoices(account, subscription)) {
    const retryAt = invoice.next_payment_attempt ?? undefined
    if (attemptInvoice(account, subscription, invoice, { isPresent, retryAt }))
      recover(account, subscription, invoice)
  }
}

/** Bills a new period from now. The subscription stays paused until that is paid. */
export function resume(account: Account, subscription: Subscription): void {
  subscription.billing_cycle_anchor = account.clock.seconds()
  startPeriod(account, subscription)
  const invoice = createInvoice(account, subscription, 'subscription_update')
  if (attemptInvoice(account, subscription, invoice, {})) setStatus(account, subscription, 'active')
  else account.emit('customer.subscription.updated', subscription)
}

/** Counted from the anchor, so that the 31st comes back after a shorter month. */
function periodEndAfter(time: number, anchor: number, recurring: Recurring): number {
  let end = anchor
  for (let periods = 1; end <= time; periods++)
    end = addIntervals(anchor, recurring.interval, periods * recurring.interval_count)
  return end
}

function addIntervals(anchor: number, interval: Recurring['interval'], count: number): number {
  if (interval === 'day') return anchor + count * DAY_SECONDS
  if (interval === 'week') return anchor + count * 7 * DAY_SECONDS
  const date = new Date(anchor * 1000)
  const day = date.getUTCDate()
  date.setUTCMonth(date.getUTCMonth() + (interval === 'year' ? count * 12 : count))
  // A day that the month lacks has run over into the next.
  if (date.getUTCDate() !== day) date.setUTCDate(0)
  return date.getTime() / 1000
}
