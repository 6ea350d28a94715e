import { Hono } from 'hono'
import { cancelInPortal, changeCard, liveSubscriptions, renewInPortal } from '../billing/portal.ts'
import { productName } from '../billing/prices.ts'
import type { Account } from '../model/account.ts'
import { cardById, requireAccepted, typedCard } from '../model/cards.ts'
import { find } from '../model/errors.ts'
import type { PortalSession } from '../model/objects.ts'
import { CardField, describeOrder, describeStatus, simulatorPage } from './parts.tsx'
import { refusalOf } from './submit.ts'

/** The page at a billing portal session's `url`. */
export function billingPortal(accounts: readonly Account[]): Hono {
  return new Hono().on(['GET', 'POST'], '/p/session/:id', async (c) => {
    const id = c.req.param('id')
    const account = accounts.find(({ portals }) => portals.has(id))
    const session = account?.portals.get(id)
    if (!account || !session) return c.html(simulatorPage('hosted', <h1>No such portal</h1>), 404)
    c.header('cache-control', 'no-store')
    if (c.req.method !== 'POST') return c.html(portalPage(account, session))

    const form = await c.req.parseBody()
    const error = refusalOf(() => takeForm(account, session.customer, form))
    return error ? c.html(portalPage(account, session, error)) : c.redirect(c.req.path, 303)
  })
}

function takeForm(account: Account, customer: string, form: Record<string, unknown>): void {
  const own = new Map(liveSubscriptions(account, customer).map((one) => [one.id, one]))
  if (form.cancel) cancelInPortal(account, find(own, 'subscription', String(form.cancel)))
  else if (form.renew) renewInPortal(account, find(own, 'subscription', String(form.renew)))
  else {
    const card = typedCard(String(form.card ?? ''))
    requireAccepted(card, 'save')
    changeCard(account, customer, card)
  }
}

function portalPage(
  account: Account,
  { customer, return_url }: PortalSession,
  error?: string,
): string {
  const subscriptions = liveSubscriptions(account, customer)
  const method = subscriptions.at(-1)?.default_payment_method
  const card = method ? cardById(method) : account.defaultCards.get(customer)
  return simulatorPage(
    'hosted',
    <>
      <h1>Billing portal</h1>
      {error && <p role="alert">{error}</p>}
      {subscriptions.length === 0 && <p>No current subscription.</p>}
      {subscriptions.map((subscription) => {
        const { id, cancel_at, items } = subscription
        return (
          <form method="post">
            <p class="row">
              <strong>{productName(account, items.data[0].price)}</strong>
              <span>{describeOrder(items.data[0])}</span>
            </p>
            <p>{describeStatus(subscription)}</p>
            <button type="submit" name={cancel_at ? 'renew' : 'cancel'} value={id}>
              {cancel_at ? 'Renew subscription' : 'Cancel subscription'}
            </button>
          </form>
        )
      })}
      <form method="post">
        {card && <p>Card ending in {card.number.slice(-4)}</p>}
        <CardField />
        <button type="submit" class="primary">
          Change card
        </button>
      </form>
      {return_url && <a href={return_url}>Return</a>}
    </>,
  )
}
