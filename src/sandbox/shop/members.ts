// A members' area: a trial at sign-up, one call to decide access, and a link to the billing page.
import { randomUUID } from 'node:crypto'
import { type Context as Exchange, Hono } from 'hono'
import { getCookie, setCookie } from 'hono/cookie'
import { membersPage, signUpPage } from './members.tsx'
import type { Member, Shop } from './records.ts'

const MAX_NAME_LENGTH = 100

/** A real shop has its own accounts and sessions. */
export function memberOf({ members }: Shop, c: Exchange): Member | undefined {
  return members.get(getCookie(c, 'member') ?? '')
}

export function memberRoutes(shop: Shop): Hono {
  const { tillwatch } = shop

  return (
    new Hono()
      .get('/members', async (c) => {
        const member = memberOf(shop, c)
        if (!member) return c.html(signUpPage(MAX_NAME_LENGTH))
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
