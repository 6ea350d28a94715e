import { randomBytes } from 'node:crypto'
import type { Context as HonoContext } from 'hono'
import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { SIGN_IN_SECONDS, signOut } from '../../services/accounts/sign-in.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { Callout } from '../parts/blocks.tsx'
import { csrfTokenFor } from '../shell/form.ts'
import { renderDocument } from '../shell/layout.tsx'
import { Brand } from '../shell/navigation.tsx'
import { HEADERS, type Site } from '../shell/site.ts'

export type DoorPage = {
  title: string
  status?: ContentfulStatusCode
  problem?: string
  /** `csrf` is the hidden field that each of its forms needs. */
  body(csrf: JSX.Element): Child
}

/** A page for someone who is not signed in. */
export function showDoor(
  site: Site,
  c: HonoContext,
  { title, status = 200, problem, body }: DoorPage,
): Response {
  const visitor = site.cookie(c, 'visitor') || randomBytes(24).toString('base64url')
  site.setCookie(c, 'visitor', visitor)
  const main = (
    <main class="alone">
      <Brand />
      <h1>{title}</h1>
      {problem && (
        <Callout tone="danger" role="alert">
          {problem}
        </Callout>
      )}
      {body(<input type="hidden" name="_csrf" value={csrfTokenFor(visitor)} />)}
    </main>
  )
  return c.html(renderDocument(site.root, title, main), status, HEADERS)
}

/** Sets the cookie of a new sign-in, and leads to the page that was asked for. */
export async function admit(
  context: AppContext,
  site: Site,
  c: HonoContext,
  token: string,
): Promise<Response> {
  const former = site.cookie(c, 'session')
  if (former) await signOut(context, former)
  site.setCookie(c, 'session', token, SIGN_IN_SECONDS)
  const next = c.req.query('next') ?? ''
  return c.redirect(site.home + (/^(\/[\w-]+)*(\?[!-~]*)?$/.test(next) ? next : ''), 303)
}

type InputProps = { label: string; hint?: string } & JSX.IntrinsicElements['input']

export function Input({ label, hint, ...attributes }: InputProps): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <input required {...attributes} />
      {hint && <small>{hint}</small>}
    </label>
  )
}

/** A text field, since browsers refuse or rewrite some real addresses in one of type `email`. */
export function EmailInput({ value }: { value?: string }): JSX.Element {
  return (
    <Input
      label="E-mail address"
      name="email"
      value={value}
      inputmode="email"
      autocomplete="username"
      autocapitalize="none"
      spellcheck={false}
      maxlength={254}
    />
  )
}
