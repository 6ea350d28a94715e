import { Hono } from 'hono'
import { findCheckout } from '../checkout/sessions.ts'
import type { Account, Checkout } from '../model/account.ts'
import { formatAmount } from '../model/amounts.ts'
import { CardField, Challenge, describeOrder, simulatorPage } from './parts.tsx'
import { submit, submitSubscription } from './submit.ts'

/** The page at a Checkout Session's `url`. */
export function hostedCheckout(accounts: readonly Account[]): Hono {
  return new Hono().on(['GET', 'POST'], '/c/pay/:id', async (c) => {
    const id = c.req.param('id')
    const account = accounts.find(({ checkouts }) => checkouts.has(id))
    if (!account) return c.html(simulatorPage('hosted', <h1>No such checkout</h1>), 404)
    const checkout = findCheckout(account, id)
    c.header('cache-control', 'no-store')
    if (c.req.method !== 'POST') return c.html(checkoutPage(checkout, false))

    const { isChallenged, error } = takeForm(account, checkout, await c.req.parseBody())
    const { status, success_url } = checkout.session
    if (status === 'complete')
      return c.redirect(success_url.replaceAll('{CHECKOUT_SESSION_ID}', id), 303)
    return c.html(checkoutPage(checkout, isChallenged, error))
  })
}

function takeForm(
  account: Account,
  checkout: Checkout,
  form: Record<string, unknown>,
): { isChallenged: boolean; error?: string } {
  if (checkout.order) {
    const error = submitSubscription(account, checkout, form)
    return { isChallenged: checkout.challenged !== undefined, error }
  }
  const { intent, error } = submit(account, checkout.session.id, form)
  return { isChallenged: intent?.status === 'requires_action', error: error?.message }
}

function checkoutPage(
  { session, lines, order }: Checkout,
  isChallenged: boolean,
  error?: string,
): string {
  const { status, amount_total, currency, cancel_url } = session
  if (status === 'complete') return simulatorPage('hosted', <h1>This checkout is complete</h1>)
  // As on Stripe, going back leaves the session open.
  const back = cancel_url && <a href={cancel_url}>Back</a>
  if (status === 'expired')
    return simulatorPage('hosted', [<h1>This checkout has expired</h1>, back])
  return simulatorPage(
    'hosted',
    <>
      <h1>{formatAmount(amount_total, currency)}</h1>
      {lines.map(({ name, quantity, amount }) => (
        <p class="row">
          <span>{quantity > 1 ? `${quantity} × ${name}` : name}</span>
          <span>{formatAmount(amount, currency)}</span>
        </p>
      ))}
      {order && <p>{describeOrder(order)}</p>}
      <form method="post">
        {isChallenged ? <Challenge /> : <CardField />}
        {error && <p role="alert">{error}</p>}
        {!isChallenged && (
          <button type="submit" class="primary">
            {order ? 'Subscribe' : 'Pay'}
          </button>
        )}
      </form>
      {back}
    </>,
  )
}
