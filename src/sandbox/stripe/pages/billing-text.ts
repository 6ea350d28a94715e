import type { Order, Subscription } from '../billing/objects.ts'
import { formatAmount } from '../model/amounts.ts'

function formatDay(seconds: number): string {
  return new Date(seconds * 1000).toLocaleDateString('en-US', {
    dateStyle: 'long',
    timeZone: 'UTC',
  })
}

export function describeOrder({
  price,
  quantity,
  trial_end,
  trial_period_days: days,
}: Order): string {
  const { interval, interval_count: count } = price.recurring
  const period = count === 1 ? `per ${interval}` : `every ${count} ${interval}s`
  const rate = `${formatAmount(price.unit_amount * quantity, price.currency)} ${period}`
  if (trial_end) return `Free until ${formatDay(trial_end)}, then ${rate}`
  return days ? `${days} ${days === 1 ? 'day' : 'days'} free, then ${rate}` : rate
}

export function describeStanding({ status, cancel_at, items }: Subscription): string {
  if (cancel_at) return `Cancels on ${formatDay(cancel_at)}`
  const periodEnd = formatDay(items.data[0].current_period_end)
  if (status === 'trialing') return `Trial ends on ${periodEnd}`
  if (status === 'active') return `Renews on ${periodEnd}`
  return status === 'paused' ? 'Paused' : 'A payment is due'
}
