// A whole integration. It knows Tillwatch only through `tillwatch/client`, as yours would.
import { Hono } from 'hono'
import { type Event, isEventOf, Tillwatch, verifyWebhook } from '../../client/index.ts'
import { balanceRoutes } from './balance.tsx'
import { REPORT } from './catalogue.ts'
import { Products, page } from './layout.tsx'
import { linkRoutes } from './links.tsx'
import { memberRoutes } from './members.tsx'
import { purchaseRoutes } from './purchases.tsx'
import { noteEvent, type Sale, type Sandbox, type Shop } from './records.ts'
import { reportRoutes, writeReport } from './reports.tsx'
import { sandboxRoutes } from './sandbox.ts'

export type ShopOptions = { shopUrl: string; serverUrl: string; apiKey: string; sandbox?: Sandbox }

export async function createShop(options: ShopOptions): Promise<Hono> {
  const { shopUrl, serverUrl, apiKey, sandbox } = options
  const tillwatch = new Tillwatch({ url: serverUrl, apiKey })
  const shop: Shop = { url: shopUrl, tillwatch, sales: new Map(), members: new Map(), sandbox }
  const { secret } = await tillwatch.createWebhookEndpoint({
    url: `${shopUrl}/webhooks`,
    events: ['*'],
  })

  return new Hono()
    .get('/', (c) => c.html(homePage([...shop.sales.values()], `${serverUrl}/dashboard`)))
    .route('/', purchaseRoutes(shop))
    .route('/', await balanceRoutes(shop))
    .route('/', await linkRoutes(shop, serverUrl))
    .route('/', reportRoutes(shop))
    .route('/', memberRoutes(shop))
    .route('/', sandbox ? sandboxRoutes(shop, sandbox) : new Hono())

    .post('/webhooks', async (c) => {
      let event: Event
      try {
        event = verifyWebhook(await c.req.text(), c.req.header(), secret)
      } catch {
        return c.text('The signature is wrong.', 400)
      }
      await handleEvent(shop, event)
      return c.body(null, 204)
    })
}

async function handleEvent(shop: Shop, event: Event): Promise<void> {
  if (isEventOf(event, 'subscription')) {
    shop.members.get(event.data.reference ?? '')?.events.set(event.id, event)
  } else if (isEventOf(event, 'invoice') || isEventOf(event, 'order')) {
    const sale = shop.sales.get(event.data.reference ?? '')
    if (!sale) return
    noteEvent(sale, event, event.data)
    if (event.type === 'order.authorized') await writeReport(shop, event.data)
  }
}

function homePage(sales: readonly Sale[], dashboardUrl: string): string {
  return page(
    <>
      <h1>Example Shop</h1>
      <p>Buy something to try Tillwatch, with test coins on a local chain or with a test card.</p>
      <Products action="/buy" verb="Buy for" />
      <h2>Sell without code</h2>
      <p>
        Try <a href="/buttons">the pay buttons</a>, which open payment links over the page, or take
        a payment at <a href={`${dashboardUrl}/pos`}>the point of sale</a>.
      </p>
      <h2>Pay from a balance</h2>
      <p>
        Top up <a href="/balance">your balance</a>, then pay from it wholly or in part.
      </p>
      <h2>Subscribe</h2>
      <p>
        The <a href="/members">members' area</a> has a free trial and two monthly plans.
      </p>
      <h2>Order work that may fail</h2>
      <p>
        A tasting report costs {REPORT.price} USD. The money is held on your card, and taken only if
        the report can be written.
      </p>
      <form class="actions" method="post" action="/reports">
        <button type="submit" name="outcome" value="succeed">
          Order a report that succeeds
        </button>
        <button type="submit" name="outcome" value="fail">
          Order a report that fails
        </button>
      </form>
      <h2>See the merchant's side</h2>
      <p>
        To sign in to <a href={dashboardUrl}>the dashboard</a>, open the owner's link that the demo
        has printed, or use one of its keys.
      </p>
      {sales.length > 0 && <h2>Orders</h2>}
      <ul>
        {sales.map(({ path, name, latest }) => (
          <li>
            <a href={path}>{name}</a>: {latest?.status ?? 'created'}
          </li>
        ))}
      </ul>
    </>,
  )
}
