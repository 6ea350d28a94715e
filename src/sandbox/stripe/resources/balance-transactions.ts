import { type Endpoint, endpoint } from '../api/endpoint.ts'
import { type Account, stripeId } from '../model/account.ts'
import { find } from '../model/errors.ts'
import type { BalanceTransaction, Charge, Dispute } from '../model/objects.ts'

export function addBalanceTransaction(
  account: Account,
  source: Charge | Dispute,
  sign: 1 | -1,
  fee: number,
): BalanceTransaction {
  const amount = sign * settled(account, source)
  const transaction: BalanceTransaction = {
    id: stripeId('txn'),
    object: 'balance_transaction',
    created: account.clock.seconds(),
    amount,
    currency: account.pricing.settlement?.currency ?? source.currency,
    fee,
    net: amount - fee,
    source: source.id,
    type: source.object === 'charge' ? 'charge' : 'adjustment',
  }
  account.balanceTransactions.set(transaction.id, transaction)
  return transaction
}

export function settleCharge(account: Account, charge: Charge): void {
  const { percent, fixed, delaySeconds } = account.pricing
  const settle = (): void => {
    const fee = Math.round((settled(account, charge) * percent) / 100) + fixed
    charge.balance_transaction = addBalanceTransaction(account, charge, 1, fee).id
  }
  if (delaySeconds === 0) settle()
  else
    account.clock.at(account.clock.seconds() + delaySeconds, () => {
      settle()
      account.emit('charge.updated', charge)
    })
}

function settled({ pricing }: Account, { amount }: Charge | Dispute): number {
  return Math.round(amount * (pricing.settlement?.rate ?? 1))
}

export const BALANCE_ENDPOINTS: readonly Endpoint[] = [
  endpoint('GET', '/v1/balance_transactions/:id', {}, (account, _, id) =>
    find(account.balanceTransactions, 'balance transaction', id),
  ),
]
