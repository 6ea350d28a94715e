import { Hono } from 'hono'
import type { NewPaymentLink, PaymentLink } from '../../client/index.ts'
import { page } from './layout.tsx'
import type { Shop } from './records.ts'

/** An owner makes these in the dashboard. Each has the line that the shop shows under it. */
const LINKS: readonly [about: string, link: NewPaymentLink][] = [
  [
    'A stock of five. It asks where to send the bag.',
    {
      description: 'Limited roast',
      amount: '24.00',
      currency: 'USD',
      maxPayments: 5,
      collect: ['email', 'name', 'address'],
    },
  ],
  [
    'You name the price.',
    { description: 'Tip for the barista', currency: 'EUR', minAmount: '1.00' },
  ],
  [
    'Priced in ETH, and asked for exactly.',
    { description: 'Cupping class', amount: '0.015', currency: 'ETH' },
  ],
  [
    'A full discount, so it is paid at once.',
    { description: 'Free sample', amount: '0.00', currency: 'USD', collect: ['email'] },
  ],
]

/** A page that needs no code behind it: pay buttons, which open payment links in a modal. */
export async function linkRoutes({ tillwatch, url }: Shop, serverUrl: string): Promise<Hono> {
  await tillwatch.updateMerchant({ allowedOrigins: [url] })
  const links: [string, PaymentLink][] = []
  for (const [about, terms] of LINKS) links.push([about, await tillwatch.createPaymentLink(terms)])

  const content = (
    <>
      <h1>Pay buttons</h1>
      <p>
        Each button is a payment link, pasted into this page. <a href="/">Back to the shop</a>
      </p>
      <div class="products">
        {links.map(([about, link]) => (
          <section>
            <h2>{link.description}</h2>
            <p>{about}</p>
            <a class="button" href={link.url} data-tillwatch>
              {link.amount ? `Buy for ${link.amount} ${link.currency}` : 'Leave a tip'}
            </a>
          </section>
        ))}
      </div>
      <script src={`${serverUrl}/embed.js`} defer />
    </>
  )
  return new Hono().get('/buttons', (c) => c.html(page(content)))
}
