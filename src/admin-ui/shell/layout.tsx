import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { Callout } from '../parts/blocks.tsx'
import { type Frame, FrameContext, useFrame } from '../parts/page-context.ts'
import { Copyable } from '../parts/values.tsx'
import { Sidebar, TopBar } from './navigation.tsx'

/** A page's own part. Its elements are rendered later, inside the frame. */
export type Screen = {
  title: string
  /** Beside the title, such as a status. */
  badge?: Child
  subtitle?: Child
  /** The list that the page belongs to. */
  back?: { label: string; to: string }
  actions?: Child
  body: Child
}

export function renderScreen(frame: Frame, screen: Screen): string {
  return renderDocument(
    frame.root,
    screen.title,
    <FrameContext.Provider value={frame}>
      <div class="shell">
        <a class="skip" href="#main">
          Skip to the content
        </a>
        <Sidebar />
        <TopBar />
        <main id="main">
          <Heading {...screen} />
          <Messages />
          {screen.body}
        </main>
      </div>
    </FrameContext.Provider>,
  )
}

export function renderDocument(root: string, title: string, body: JSX.Element): string {
  const document = (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · Tillwatch`}</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href={`${root}/assets/dashboard.css`} />
        <script type="module" src={`${root}/assets/dashboard.js`} />
      </head>
      <body>{body}</body>
    </html>
  )
  return `<!doctype html>${document}`
}

function Heading({ title, badge, subtitle, back, actions }: Screen): JSX.Element {
  const { href } = useFrame()
  return (
    <div class="heading">
      <div>
        {back && (
          <a class="back" href={href(back.to)}>
            {back.label}
          </a>
        )}
        <div class="title">
          <h1>{title}</h1>
          {badge}
        </div>
        {subtitle && <p class="muted">{subtitle}</p>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  )
}

/** A refusal is shown here as well as in its form, which the page may no longer have. */
function Messages(): JSX.Element {
  const { notice, secret, refused } = useFrame()
  return (
    <>
      {notice && (
        <Callout tone="success" role="status">
          {notice}
        </Callout>
      )}
      {refused && (
        <Callout tone="danger" role="alert">
          {refused.message}
        </Callout>
      )}
      {secret && (
        <Callout tone="attention">
          <strong>{secret.label}</strong>
          <Copyable value={secret.value} label={secret.label} />
          <span>Copy it now. It is not shown again.</span>
        </Callout>
      )}
    </>
  )
}
