import { z } from 'zod'
import { integer, metadata } from '../api/params.ts'
import type { Account } from '../model/account.ts'
import { requireChargeable } from '../model/amounts.ts'
import { ApiError } from '../model/errors.ts'
import type { Order } from '../model/objects.ts'
import { findPrice } from './prices.ts'

const MAX_TRIAL_DAYS = 730

/** The parameters that Checkout passes on to its subscription. */
export const ORDER_TERMS = {
  metadata: metadata.optional(),
  trial_end: integer.optional(),
  trial_period_days: integer.pipe(z.number().min(1).max(MAX_TRIAL_DAYS)).optional(),
}

export const ONE_ITEM =
  'The simulator keeps exactly one item, with a stored price, on a subscription.'

export function orderOf(
  account: Account,
  [item, other]: { price?: string; quantity?: number }[],
  terms: Omit<Order, 'price' | 'quantity'>,
): Order {
  if (!item?.price || other) throw new ApiError(400, ONE_ITEM, { param: 'items' })
  const param = 'items[0][price]'
  const { recurring, ...price } = findPrice(account, item.price, param)
  if (!recurring)
    throw new ApiError(400, 'This field only accepts prices with `type=recurring`.', { param })
  if (recurring.usage_type === 'metered' && item.quantity !== undefined)
    throw new ApiError(400, 'A metered price takes no quantity.', { param: 'items[0][quantity]' })
  const { quantity = 1 } = item
  if (price.unit_amount > 0) requireChargeable(price.unit_amount * quantity, price.currency)
  if (terms.trial_end !== undefined && terms.trial_period_days)
    throw new ApiError(
      400,
      'You may only specify one of these parameters: trial_end, trial_period_days.',
    )
  return { ...terms, price: { ...price, recurring }, quantity }
}

export function hasTrial({ trial_end, trial_period_days }: Order): boolean {
  return Boolean(trial_end ?? trial_period_days)
}

export function requireFuture(account: Account, time: number | undefined, param: string): void {
  if (time !== undefined && time <= account.clock.seconds())
    throw new ApiError(400, 'Invalid timestamp: must be a Unix timestamp in the future.', { param })
}
