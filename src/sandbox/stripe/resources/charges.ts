import { type Account, stripeId } from '../model/account.ts'
import type { Card, Decline } from '../model/cards.ts'
import { find } from '../model/errors.ts'
import type { Charge, Intent } from '../model/objects.ts'

/** One attempt on a card, not yet captured. It becomes the intent's latest charge. */
export function createCharge(
  account: Account,
  intent: Intent,
  card: Card,
  decline?: Decline,
): Charge {
  const charge: Charge = {
    id: stripeId('ch'),
    object: 'charge',
    created: account.clock.seconds(),
    livemode: false,
    amount: intent.amount,
    amount_captured: 0,
    amount_refunded: 0,
    balance_transaction: null,
    captured: false,
    currency: intent.currency,
    customer: intent.customer,
    disputed: false,
    failure_code: decline?.code ?? null,
    failure_message: decline?.message ?? null,
    metadata: { ...intent.metadata },
    paid: !decline,
    payment_intent: intent.id,
    payment_method: card.ids[0],
    payment_method_details: {
      type: 'card',
      card: {
        brand: card.number.startsWith('4') ? 'visa' : 'mastercard',
        last4: card.number.slice(-4),
      },
    },
    refunded: false,
    status: decline ? 'failed' : 'succeeded',
  }
  account.charges.set(charge.id, charge)
  intent.latest_charge = charge.id
  return charge
}

export function latestCharge(account: Account, intent: Intent): Charge {
  return find(account.charges, 'charge', intent.latest_charge ?? '')
}
