import { Hono, type Context as HonoContext } from 'hono'
import { Refusal } from '../../core/errors.ts'
import type { Dependencies } from '../../server/http/auth.ts'
import { clientAddress } from '../../server/http/client-address.ts'
import { parse } from '../../server/run-route.ts'
import { MIN_PASSWORD_LENGTH, newPerson, password } from '../../server/schemas/people.ts'
import {
  type Invitation,
  join,
  readInvitation,
  recoverAccount,
} from '../../services/accounts/join.ts'
import { loadMerchant } from '../../services/accounts/merchants.ts'
import { ROLES } from '../parts/roles.ts'
import { type Form, readForm } from '../shell/form.ts'
import { sentenceOf } from '../shell/refusal.ts'
import { statusOf } from '../shell/serve.ts'
import type { Site } from '../shell/site.ts'
import { admit, EmailInput, Input, showDoor } from './door.tsx'

/** The page of an invitation or a recovery link. Opening it spends nothing, since mail scanners do that. */
export function joinRoutes({ context, rateLimit }: Dependencies, site: Site): Hono {
  async function show(
    c: HonoContext,
    invitation: Invitation,
    form?: Form,
    refusal?: Refusal,
  ): Promise<Response> {
    const { role, merchantId, personId, note } = invitation
    const merchant = merchantId && (await loadMerchant(context.db, merchantId))
    const newcomer = merchant ? `Join ${merchant.name}` : 'Set up your owner account'
    return showDoor(site, c, {
      title: personId ? 'Choose a new password' : newcomer,
      status: refusal && statusOf(refusal),
      problem: refusal && sentenceOf(refusal),
      body: (csrf) => (
        <>
          <p class="muted">
            {personId
              ? `It is for ${note}. Your other sign-ins end, and the second step is switched off.`
              : `${ROLES[role].name}: ${ROLES[role].rights}`}
          </p>
          <form class="form" method="post">
            {csrf}
            {!personId && (
              <>
                <Input
                  label="Your name"
                  name="name"
                  value={form?.text('name')}
                  autocomplete="name"
                  maxlength={100}
                />
                <EmailInput value={form?.text('email')} />
              </>
            )}
            <Input
              label="Password"
              hint={`At least ${MIN_PASSWORD_LENGTH} characters. A few unrelated words make a good one.`}
              type="password"
              name="password"
              autocomplete="new-password"
              minlength={MIN_PASSWORD_LENGTH}
            />
            <button type="submit" class="primary">
              {personId ? 'Save password' : 'Create account'}
            </button>
          </form>
        </>
      ),
    })
  }

  function redeem(invitation: Invitation, form: Form): Promise<string> {
    const { personId } = invitation
    const typed = { ...form.pick('name', 'email'), password: form.exact('password') }
    return personId
      ? recoverAccount(
          context,
          { ...invitation, personId },
          parse(password, typed.password, 'password'),
        )
      : join(context, invitation, parse(newPerson, typed, 'form'))
  }

  return new Hono().on(['GET', 'POST'], '/join/:token', async (c) => {
    await rateLimit(clientAddress(c))
    const invitation = await readInvitation(context, c.req.param('token'))
    if (c.req.method !== 'POST') return show(c, invitation)
    const form = await readForm(site, c, site.cookie(c, 'visitor'))
    try {
      return await admit(context, site, c, await redeem(invitation, form))
    } catch (error) {
      if (!(error instanceof Refusal) || error.code === 'not_found') throw error
      return show(c, invitation, form, error)
    }
  })
}
