import { createHmac } from 'node:crypto'
import type { Context as HonoContext } from 'hono'
import { invalidField, Refusal } from '../../core/errors.ts'
import { readTypedAmount } from '../../core/typed-amount.ts'
import { readLimited } from '../../server/http/body.ts'
import { isSameToken } from '../../services/kernel/tokens.ts'
import type { Site } from './site.ts'

/** Room for a logo that is too large, so that its own limit can be named. */
const MAX_FORM_BYTES = 1024 * 1024

const AMOUNT_FAULTS = {
  malformed: 'must be a number, such as 25.50 or 25,50',
  ambiguous: 'could be read in two ways: write a thousand as 1000, and a fraction as 1.25',
}

export type Form = {
  data: FormData
  /** Trimmed. Nothing for a field left blank. */
  text(name: string): string | undefined
  /** As it was typed, for a password. */
  exact(name: string): string
  /** An amount written with a point or a comma, in the API's form. Nothing if left blank. */
  amount(name: string, currency: string): string | undefined
  /** Those of these fields that were filled in, as a body for the API. */
  pick(...names: string[]): Record<string, string>
  /** Refuses a form whose confirmation was not ticked. */
  requireConfirmation(): void
}

/** Only a page rendered for the holder of the cookie can have it. */
export function csrfTokenFor(cookie: string): string {
  return createHmac('sha256', cookie).update('csrf').digest('base64url')
}

/** Reads a POST, and refuses it unless it comes from a page that was rendered for this cookie. */
export async function readForm(site: Site, c: HonoContext, cookie?: string): Promise<Form> {
  if (!isOwnOrigin(site, c)) {
    throw new Refusal('forbidden', 'This form was sent from another site.')
  }
  const bytes = await readLimited(c.req.raw, MAX_FORM_BYTES)
  const headers = { 'content-type': c.req.header('content-type') ?? '' }
  const data = await new Response(bytes, { headers }).formData().catch(() => {
    throw new Refusal('unsupported_media_type', 'The body is not a form.')
  })
  const form = formOf(data)
  if (!cookie || !isSameToken(form.text('_csrf') ?? '', csrfTokenFor(cookie))) {
    throw new Refusal('forbidden', 'This form is out of date. Reload its page and try again.')
  }
  return form
}

function formOf(data: FormData): Form {
  const text: Form['text'] = (name) => {
    const value = data.get(name)
    return (typeof value === 'string' && value.replaceAll('\r\n', '\n').trim()) || undefined
  }
  return {
    data,
    text,
    exact(name) {
      const value = data.get(name)
      return typeof value === 'string' ? value : ''
    },
    amount(name, currency) {
      const typed = text(name)
      if (typed === undefined) return undefined
      const reading = readTypedAmount(typed, currency.toUpperCase())
      if ('amount' in reading) return reading.amount
      throw invalidField(name, AMOUNT_FAULTS[reading.fault])
    },
    pick: (...names) =>
      Object.fromEntries(
        names.flatMap((name) => {
          const value = text(name)
          return value === undefined ? [] : [[name, value]]
        }),
      ),
    requireConfirmation() {
      if (!data.has('confirmation')) throw invalidField('confirmation', 'must be ticked')
    },
  }
}

/** Browsers send `Sec-Fetch-Site` only to https and loopback. With neither header, the token decides. */
function isOwnOrigin(site: Site, { req }: HonoContext): boolean {
  const fetchSite = req.header('sec-fetch-site')
  if (fetchSite) return fetchSite === 'same-origin' || fetchSite === 'none'
  // A proxy that imposes `no-referrer` makes it null.
  const origin = req.header('origin') ?? 'null'
  return ['null', site.origin, new URL(req.url).origin].includes(origin)
}
