// What a Checkout Session sells, in either mode.
import { z } from 'zod'
import { integer, listOf, text } from '../api/params.ts'
import { hasTrial, ORDER_TERMS, orderOf } from '../billing/orders.ts'
import { findPrice, productName } from '../billing/prices.ts'
import type { Account, Checkout } from '../model/account.ts'
import { requireChargeable } from '../model/amounts.ts'
import { ApiError } from '../model/errors.ts'
import type { Session } from '../model/objects.ts'
import { INTENT_DATA } from './payment-intents.ts'

const MIN_TRIAL_SECONDS = 48 * 3600

const lineItem = z.strictObject({
  quantity: integer.pipe(z.number().min(1)).optional(),
  price: text.optional(),
  price_data: z
    .strictObject({
      currency: text.toLowerCase(),
      unit_amount: integer,
      product_data: z.strictObject({ name: text, description: text.optional() }),
    })
    .optional(),
})

export const PURCHASE = {
  mode: z.enum(['payment', 'subscription']),
  line_items: listOf(lineItem),
  payment_intent_data: z.strictObject(INTENT_DATA).optional(),
  subscription_data: z.strictObject(ORDER_TERMS).optional(),
}

type Purchase = z.output<z.ZodObject<typeof PURCHASE>>
type Contents = Pick<Session, 'amount_total' | 'currency'> & Omit<Checkout, 'session'>
type Line = Checkout['lines'][number] & { currency: string; recurs: boolean }

export function contentsOf(account: Account, purchase: Purchase): Contents {
  const foreign = purchase.mode === 'payment' ? 'subscription_data' : 'payment_intent_data'
  if (purchase[foreign])
    throw new ApiError(400, `You can not pass \`${foreign}\` in \`${purchase.mode}\` mode.`)
  const lines = purchase.line_items.map((item, index) => lineOf(account, item, index))
  const [currency, other] = new Set(lines.map((line) => line.currency))
  if (!currency || other)
    throw new ApiError(400, 'All line items must be in one currency.', { param: 'line_items' })
  const amount_total = lines.reduce((sum, { amount }) => sum + amount, 0)
  const contents = { lines, amount_total, currency, intentData: purchase.payment_intent_data ?? {} }
  const recurs = lines.some((line) => line.recurs)
  if (purchase.mode === 'subscription') {
    if (recurs) return withOrder(account, purchase, contents)
    throw new ApiError(400, 'You must provide at least one recurring price in `subscription` mode.')
  }
  if (recurs) throw new ApiError(400, 'You specified `payment` mode but passed a recurring price.')
  requireChargeable(amount_total, currency)
  return contents
}

function lineOf(
  account: Account,
  { quantity: given, price, price_data }: z.output<typeof lineItem>,
  index: number,
): Line {
  const isMetered = price && account.prices.get(price)?.recurring?.usage_type === 'metered'
  if (given === undefined && !isMetered)
    throw new ApiError(400, 'Quantity is required.', { param: `line_items[${index}][quantity]` })
  const quantity = given ?? 1
  if (price_data && !price) {
    const { currency, unit_amount, product_data } = price_data
    return {
      name: product_data.name,
      quantity,
      amount: quantity * unit_amount,
      currency,
      recurs: false,
    }
  }
  if (!price || price_data)
    throw new ApiError(400, 'You must provide one of `price` or `price_data` for each line item.')
  const stored = findPrice(account, price, `line_items[${index}][price]`)
  const { currency, unit_amount, recurring } = stored
  const name = productName(account, stored)
  return { name, quantity, amount: quantity * unit_amount, currency, recurs: recurring !== null }
}

function withOrder(account: Account, purchase: Purchase, contents: Contents): Contents {
  const order = orderOf(account, purchase.line_items, purchase.subscription_data ?? {})
  if ((order.trial_end ?? Infinity) < account.clock.seconds() + MIN_TRIAL_SECONDS)
    throw new ApiError(400, 'The `trial_end` date has to be at least 2 days in the future.', {
      param: 'subscription_data[trial_end]',
    })
  return { ...contents, order, amount_total: hasTrial(order) ? 0 : contents.amount_total }
}
