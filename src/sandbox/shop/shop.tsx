// A whole integration. It knows Tillwatch only through `tillwatch/client`, as yours would.
import { Hono } from 'hono'
import { type Event, isEventOf, Tillwatch, verifyWebhook } from '../../client/index.ts'
import { balanceRoutes } from './balance.ts'
import { memberRoutes } from './members.ts'
import { homePage } from './pages/home.tsx'
import { purchaseRoutes } from './purchases.tsx'
import { noteEvent, type Sandbox, type Shop } from './records.ts'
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
