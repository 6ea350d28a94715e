import { Callout } from './parts/blocks.tsx'
import { renderDocument } from './shell/layout.tsx'
import { Brand } from './shell/navigation.tsx'

type SignInPage = { root: string; csrfToken: string; problem: string | undefined }

export function renderSignIn({ root, csrfToken, problem }: SignInPage): string {
  return renderDocument(
    root,
    'Sign in',
    <main class="alone">
      <Brand />
      <h1>Sign in</h1>
      {problem && (
        <Callout tone="danger" role="alert">
          {problem}
        </Callout>
      )}
      <form class="form" method="post">
        <input type="hidden" name="_csrf" value={csrfToken} />
        <label class="field">
          <span>API key</span>
          <input type="password" name="apiKey" autocomplete="current-password" required />
        </label>
        <button type="submit" class="primary">
          Sign in
        </button>
      </form>
      <p class="muted">
        An admin's key shows every merchant. A merchant's key shows their own data.
      </p>
    </main>,
  )
}
