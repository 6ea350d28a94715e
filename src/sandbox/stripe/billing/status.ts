// A subscription's changes of status, and its end.
import type { Account } from '../model/account.ts'
import type { Subscription } from '../model/objects.ts'
import { openInvoices } from './invoices.ts'

export function hasEnded({ status }: Subscription): boolean {
  return status === 'canceled' || status === 'incomplete_expired'
}

/** A timer that does nothing once the subscription has ended or been forgotten. */
export function later(
  account: Account,
  subscription: Subscription,
  seconds: number,
  action: () => void,
): void {
  account.clock.at(seconds, () => {
    if (account.subscriptions.has(subscription.id) && !hasEnded(subscription)) action()
  })
}

export function setStatus(
  account: Account,
  subscription: Subscription,
  status: Subscription['status'],
): void {
  const before = subscription.status
  if (status === before) return
  subscription.status = status
  account.emit('customer.subscription.updated', subscription)
  if (status === 'paused') account.emit('customer.subscription.paused', subscription)
  if (before === 'paused') account.emit('customer.subscription.resumed', subscription)
}

/** What is unpaid stays open, but is not tried again. */
export function stopRetries(account: Account, subscription: Subscription): void {
  for (const invoice of openInvoices(account, subscription)) invoice.next_payment_attempt = null
}

export function endSubscription(
  account: Account,
  subscription: Subscription,
  reason: 'cancellation_requested' | 'payment_failed' = 'cancellation_requested',
): void {
  const now = account.clock.seconds()
  stopRetries(account, subscription)
  if (subscription.status === 'incomplete') voidFirstInvoice(account, subscription)
  subscription.status = subscription.status === 'incomplete' ? 'incomplete_expired' : 'canceled'
  if (subscription.cancel_at !== now) {
    subscription.cancel_at = null
    subscription.cancel_at_period_end = false
    subscription.canceled_at = now
  }
  subscription.cancellation_details = { reason }
  subscription.ended_at = now
  account.emit('customer.subscription.deleted', subscription)
}

export function lapse(account: Account, subscription: Subscription): void {
  voidFirstInvoice(account, subscription)
  subscription.ended_at = account.clock.seconds()
  setStatus(account, subscription, 'incomplete_expired')
}

function voidFirstInvoice(account: Account, subscription: Subscription): void {
  for (const invoice of openInvoices(account, subscription)) invoice.status = 'void'
}

/** With no time, the subscription renews again. The caller sends the event. */
export function scheduleEnd(
  account: Account,
  subscription: Subscription,
  time: number | null,
  isAtPeriodEnd = false,
): void {
  subscription.cancel_at = time
  subscription.cancel_at_period_end = isAtPeriodEnd
  subscription.canceled_at = time === null ? null : account.clock.seconds()
  subscription.cancellation_details = { reason: time === null ? null : 'cancellation_requested' }
  if (time === null) return
  // The period of a paused subscription may be long over.
  later(account, subscription, Math.max(time, account.clock.seconds()), () => {
    if (subscription.cancel_at === time) endSubscription(account, subscription)
  })
}
