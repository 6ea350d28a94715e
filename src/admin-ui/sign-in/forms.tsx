import type { JSX } from 'hono/jsx/jsx-runtime'
import { EmailInput, Input } from './door.tsx'

type Props = { csrf: JSX.Element }

export function PasswordForm({
  csrf,
  email,
  isKeyOpen,
}: Props & { email?: string; isKeyOpen: boolean }): JSX.Element {
  return (
    <>
      <form class="form" method="post">
        {csrf}
        <EmailInput value={email} />
        <Input label="Password" type="password" name="password" autocomplete="current-password" />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <details class="aside">
        <summary>Cannot sign in?</summary>
        <Recovery />
      </details>
      <details class="aside" open={isKeyOpen}>
        <summary>Use an API key</summary>
        <KeyForm csrf={csrf} submit="Use this key" />
      </details>
    </>
  )
}

/** For an install that nobody has joined. */
export function FirstForm({ csrf }: Props): JSX.Element {
  return (
    <>
      <p>
        To sign in with a password, open the link that <code>tillwatch init</code> printed. For a
        new link, run <code>tillwatch people invite --role owner</code> on the server.
      </p>
      <KeyForm csrf={csrf} submit="Sign in" />
    </>
  )
}

function KeyForm({ csrf, submit }: Props & { submit: string }): JSX.Element {
  return (
    <>
      <form class="form" method="post">
        {csrf}
        <Input label="API key" type="password" name="apiKey" autocomplete="off" />
        <button type="submit" class="primary">
          {submit}
        </button>
      </form>
      <p class="muted">
        An admin key can do everything. A merchant key can sell, but cannot refund, move money or
        accept a part payment.
      </p>
    </>
  )
}

export function CodeForm({ csrf, challenge }: Props & { challenge: string }): JSX.Element {
  return (
    <>
      <form class="form" method="post">
        {csrf}
        <input type="hidden" name="challenge" value={challenge} />
        <Input
          label="Code from your authenticator app"
          name="code"
          inputmode="numeric"
          autocomplete="one-time-code"
          maxlength={10}
          autofocus
        />
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <details class="aside">
        <summary>Lost your phone?</summary>
        <Recovery />
      </details>
    </>
  )
}

function Recovery(): JSX.Element {
  return (
    <p class="muted">
      Ask an owner for a new link. If you are an owner, run <code>tillwatch people recover</code>{' '}
      with your e-mail address on the server.
    </p>
  )
}
