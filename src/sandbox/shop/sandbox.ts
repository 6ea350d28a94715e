// No part of an integration: what lets the demo skip time and break a member's card.
import { Hono } from 'hono'
import { memberOf } from './members.tsx'
import type { Sandbox, Shop } from './records.ts'

export function sandboxRoutes(shop: Shop, sandbox: Sandbox): Hono {
  const { tillwatch } = shop
  return new Hono().post('/members/sandbox/:action{advance|break-card|fix-card}', async (c) => {
    const [member, action] = [memberOf(shop, c), c.req.param('action')]
    if (!member) return c.redirect('/members', 303)
    if (action === 'advance') {
      const { currentPeriodEnd } = await tillwatch.getSubscription(member.customerId)
      if (currentPeriodEnd) await sandbox.advanceTo(Date.parse(currentPeriodEnd))
    } else {
      const { stripeCustomerId: id } = await tillwatch.getCustomer(member.customerId)
      if (id) sandbox.setCard(id, { works: action === 'fix-card' })
      member.hasBrokenCard = Boolean(id) && action === 'break-card'
    }
    // The events that follow would do the same, but only after the next page was drawn.
    await tillwatch.syncSubscription(member.customerId)
    return c.redirect('/members', 303)
  })
}
