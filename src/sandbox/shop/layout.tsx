import { raw } from 'hono/html'
import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { PRODUCTS } from './catalogue.ts'
import type { Sale } from './records.ts'

const STYLE = `
:root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
body { max-width: 46rem; margin: 3rem auto; padding: 0 1rem }
h1, h3 { margin: 0 }
.products { display: grid; grid-template-columns: repeat(auto-fit, minmax(13rem, 1fr)); gap: 1rem }
section h2 { margin: 0; font-size: 1.17rem }
.products > * { padding: 1.25rem; border: 1px solid #8885; border-radius: 0.75rem }
button, .button { display: block; box-sizing: border-box; text-align: center; text-decoration: none;
  width: 100%; padding: 0.6rem; border: 0; border-radius: 0.5rem; background: #7a4520;
  color: #fff; font: inherit; font-weight: 600; cursor: pointer }
.actions { display: flex; flex-wrap: wrap; gap: 0.6rem }
.actions button { width: auto; padding-inline: 1rem }
button:disabled { opacity: 0.45; cursor: default }
input { padding: 0.5rem; font: inherit }
.sandbox { padding: 0 1rem 1rem; border: 1px dashed #888; border-radius: 0.75rem; font-size: 0.9rem }
table { width: 100%; border-collapse: collapse; font-size: clamp(0.7rem, 3.4vw, 0.9rem) }
th, td { padding: 0.4rem 0.25rem; border-bottom: 1px solid #8885; text-align: left }
tr > :last-child { text-align: right; font-variant-numeric: tabular-nums }`

export const REFRESH = <meta http-equiv="refresh" content="2" />

export function Products({ action, verb }: { action: string; verb: string }): JSX.Element {
  return (
    <div class="products">
      {PRODUCTS.map(({ id, name, about, price }) => (
        <form method="post" action={`${action}/${id}`}>
          <h3>{name}</h3>
          <p>{about}</p>
          <button type="submit">
            {verb} {price} USD
          </button>
        </form>
      ))}
    </div>
  )
}

export function Webhooks({ events }: Pick<Sale, 'events'>): JSX.Element {
  return (
    <>
      <h2>Webhooks that the shop has verified</h2>
      <ol>
        {[...events.values()]
          .sort((a, b) => a.data.version - b.data.version)
          .map(({ type }) => (
            <li>
              <code>{type}</code>
            </li>
          ))}
      </ol>
    </>
  )
}

export function page(content: Child): string {
  const document = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Example Shop</title>
        <link rel="icon" href="data:," />
        <style>{raw(STYLE)}</style>
      </head>
      <body>
        <main>{content}</main>
      </body>
    </html>
  )
  return `<!doctype html>${document}`
}
