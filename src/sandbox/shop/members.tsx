// A members' area: a trial at sign-up, one call to decide access, and a link to the billing page.

import { randomUUID } from 'node:crypto'
import { Hono, type Context as HonoContext } from 'hono'
import { getCookie, setCookie } from 'hono/cookie'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Subscription } from '../../client/index.ts'
import { page, Webhooks } from './layout.tsx'
import type { Member, Shop } from './records.ts'

const MAX_NAME_LENGTH = 100

/** A real shop has its own accounts and sessions. */
export function memberOf({ members }: Shop, c: HonoContext): Member | undefined {
  return members.get(getCookie(c, 'member') ?? '')
}

export function memberRoutes(shop: Shop): Hono {
  const { tillwatch } = shop

  return (
    new Hono()
      .get('/members', async (c) => {
        const member = memberOf(shop, c)
        if (!member) return c.html(signUpPage())
        const access = await tillwatch.getSubscription(member.customerId)
        return c.html(membersPage(member, access, shop.sandbox?.now()))
      })

      .post('/members/sign-up', async (c) => {
        const name = String((await c.req.parseBody()).name ?? '').trim()
        if (!name || name.length > MAX_NAME_LENGTH)
          return c.text(`Give a name of 1 to ${MAX_NAME_LENGTH} characters.`, 422)
        const reference = randomUUID()
        const { id } = await tillwatch.createCustomer({ reference })
        const member: Member = { name, customerId: id, events: new Map() }
        shop.members.set(reference, member)
        await tillwatch.startTrial(id)
        setCookie(c, 'member', reference, { httpOnly: true, sameSite: 'Lax' })
        return c.redirect('/members', 303)
      })

      .post('/members/sign-out', (c) => {
        setCookie(c, 'member', '', { maxAge: 0 })
        return c.redirect('/members', 303)
      })

      // A billing link lasts an hour, so each visit gets a new one.
      .get('/members/billing', async (c) => {
        const member = memberOf(shop, c)
        if (!member) return c.redirect('/members', 303)
        const returnUrl = `${shop.url}/members`
        const { url } = await tillwatch.createBillingLink(member.customerId, { returnUrl })
        return c.redirect(url, 303)
      })
  )
}

const dayOf = (time: string | number): string => new Date(time).toISOString().slice(0, 10)

function signUpPage(): string {
  return page(
    <>
      <h1>Join the Brewing Club</h1>
      <p>
        Signing up starts a free trial, with no card. <a href="/">Back to the shop</a>.
      </p>
      <form class="actions" method="post" action="/members/sign-up">
        <label>
          Your name <input name="name" maxlength={MAX_NAME_LENGTH} required />
        </label>
        <button type="submit">Sign up</button>
      </form>
    </>,
  )
}

/** `sandboxNow` is the time in a sandbox that can skip it. */
function membersPage(member: Member, access: Subscription, sandboxNow?: number): string {
  const { hasAccess, role, status, currentPeriodEnd } = access
  return page(
    <>
      <h1>{hasAccess ? `Welcome, ${member.name}` : 'The club is for subscribers'}</h1>
      <p class="standing">
        Your role is <code>{role}</code> and your status is <code>{status ?? 'null'}</code>.
        {currentPeriodEnd && ` This period ends on ${dayOf(currentPeriodEnd)}.`}
      </p>
      <p>
        <a href="/members/billing">Manage billing</a> or <a href="/">go back to the shop</a>.
      </p>
      {hasAccess && <Recipes role={role} />}
      {sandboxNow !== undefined && <Controls member={member} access={access} now={sandboxNow} />}
      <Webhooks events={member.events} />
      <p>
        <a href="/members">Look again</a> for any that are on their way.
      </p>
      <form class="actions" method="post" action="/members/sign-out">
        <button type="submit">Sign out</button>
      </form>
    </>,
  )
}

function Recipes({ role }: { role: string }): JSX.Element {
  return (
    <>
      <h2>This week's recipe</h2>
      <p>Pour 250 g of water at 94 °C over 15 g of coffee, in three goes, within three minutes.</p>
      {role === 'EXPERT' && (
        <>
          <h2>For experts</h2>
          <p>If it tastes sour, grind two steps finer before you change anything else.</p>
        </>
      )}
    </>
  )
}

function Controls(props: { member: Member; access: Subscription; now: number }): JSX.Element {
  const { member, access, now } = props
  const hasCard = access.stripeSubscriptionId !== null
  return (
    <aside class="sandbox" aria-label="Sandbox">
      <p>
        <strong>Sandbox.</strong> Today is {dayOf(now)}. Skipping moves the clock of the whole demo,
        so open invoices expire. {hasCard && member.hasBrokenCard && 'Your card is set to fail.'}
      </p>
      <form class="actions" method="post">
        <button
          type="submit"
          formaction="/members/sandbox/advance"
          disabled={!access.currentPeriodEnd}
        >
          Skip to the end of the {access.status?.endsWith('trialing') ? 'trial' : 'period'}
        </button>
        <button type="submit" formaction="/members/sandbox/break-card" disabled={!hasCard}>
          Make the card fail
        </button>
        <button type="submit" formaction="/members/sandbox/fix-card" disabled={!hasCard}>
          Fix the card
        </button>
      </form>
    </aside>
  )
}
