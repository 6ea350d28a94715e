import { REPORT } from '../catalogue.ts'
import { Products, page } from '../layout.tsx'
import type { Sale } from '../records.ts'

export function homePage(sales: readonly Sale[], dashboardUrl: string): string {
  return page(
    <>
      <h1>Example Shop</h1>
      <p>Buy something to try Tillwatch, with test coins on a local chain or with a test card.</p>
      <Products action="/buy" verb="Buy for" />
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
        Sign in to <a href={dashboardUrl}>the dashboard</a> with a key that the demo has printed.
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
