import { Hono, type Context as HonoContext } from 'hono'
import { Refusal } from '../../core/errors.ts'
import type { SharedStore } from '../../gateways/redis.ts'
import { clientAddress } from '../../server/http/client-address.ts'
import { createLimiter } from '../../server/http/rate-limit.ts'
import { hasPeople } from '../../services/accounts/people.ts'
import {
  signInWithCode,
  signInWithKey,
  signInWithPassword,
  signOut,
} from '../../services/accounts/sign-in.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { type Form, readForm } from '../shell/form.ts'
import type { Site } from '../shell/site.ts'
import { admit, showDoor } from './door.tsx'
import { CodeForm, FirstForm, PasswordForm } from './forms.tsx'

const FAILURES_PER_MINUTE = 10

/** Where an attempt that has not signed anyone in leaves them. With a `challenge`, at the code. */
type Step = { status?: 401 | 429; problem?: string; challenge?: string }

export function signInRoutes(
  context: AppContext,
  site: Site,
  store: SharedStore | undefined,
): Hono {
  const failures = createLimiter('sign-in', FAILURES_PER_MINUTE, store)

  async function show(
    c: HonoContext,
    { challenge, ...outcome }: Step,
    form?: Form,
  ): Promise<Response> {
    const hasAnyone = await hasPeople(context.db)
    const typed = { email: form?.text('email'), isKeyOpen: form?.data.has('apiKey') ?? false }
    return showDoor(site, c, {
      title: 'Sign in',
      ...outcome,
      body(csrf) {
        if (challenge) return <CodeForm csrf={csrf} challenge={challenge} />
        return hasAnyone ? <PasswordForm csrf={csrf} {...typed} /> : <FirstForm csrf={csrf} />
      },
    })
  }

  return new Hono()
    .get('/sign-in', (c) => show(c, {}))
    .post('/sign-in', async (c) => {
      const form = await readForm(site, c, site.cookie(c, 'visitor'))
      const limited = (problem: string): Step => ({
        status: 429,
        problem,
        challenge: form.text('challenge'),
      })
      // Counted first and forgiven afterwards, so that attempts made at once cannot all slip by.
      const { consumedPoints, msBeforeNext } = await failures.penalty(clientAddress(c))
      if (consumedPoints > FAILURES_PER_MINUTE) {
        const seconds = Math.max(1, Math.ceil(msBeforeNext / 1000))
        c.header('retry-after', `${seconds}`)
        return show(c, limited(`Too many failed attempts. Try again in ${seconds} s.`), form)
      }
      const outcome = await attempt(context, form).catch((error) => {
        if (error instanceof Refusal && error.code === 'rate_limited') return limited(error.message)
        throw error
      })
      if (!('status' in outcome)) await failures.reward(clientAddress(c))
      return 'token' in outcome ? admit(context, site, c, outcome.token) : show(c, outcome, form)
    })
    .post('/sign-out', async (c) => {
      const token = site.cookie(c, 'session')
      if (token) {
        await readForm(site, c, token)
        await signOut(context, token)
        site.clearCookie(c, 'session')
      }
      return c.redirect(`${site.home}/sign-in`, 303)
    })
}

async function attempt(context: AppContext, form: Form): Promise<{ token: string } | Step> {
  const refused = (problem: string): Step => ({ status: 401, problem })
  const [challenge, email] = [form.text('challenge'), form.text('email')]
  if (challenge) {
    const outcome = await signInWithCode(context, challenge, form.text('code') ?? '')
    if ('token' in outcome) return outcome
    return outcome.failure === 'expired'
      ? refused('That took too long. Sign in again.')
      : { ...refused('That code is wrong, or has been used. Try the next one.'), challenge }
  }
  if (email) {
    const outcome = await signInWithPassword(context, email, form.exact('password'))
    return outcome ?? refused('The e-mail address or the password is wrong.')
  }
  const token = await signInWithKey(context, form.text('apiKey') ?? '')
  return token ? { token } : refused('This API key is unknown or has been revoked.')
}
