import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Refusal } from '../../core/errors.ts'
import { Callout, Empty, Panel } from '../parts/blocks.tsx'
import { PageContext, type PageState, usePage } from '../parts/page-context.ts'
import { Prose } from '../parts/trouble.tsx'
import { Copyable } from '../parts/values.tsx'
import { Brand, MerchantLinks, Sidebar, TopBar } from './navigation.tsx'
import type { Content } from './screen.ts'

export function renderPage(page: PageState, content: Content): string {
  return renderDocument(
    page.root,
    content.title,
    <PageContext.Provider value={page}>
      <div class="shell">
        <a class="skip" href="#main">
          Skip to the content
        </a>
        <Sidebar />
        <TopBar />
        <main id="main">
          <Heading {...content} />
          <Messages />
          {content.body}
        </main>
      </div>
    </PageContext.Provider>,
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

function Heading({ title, badge, subtitle, back, actions }: Content): JSX.Element {
  const { href } = usePage()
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
  const { notice, secret, refused } = usePage()
  return (
    <>
      {notice && (
        <Callout tone="success" role="status">
          {notice}
        </Callout>
      )}
      {refused && (
        <Callout tone="danger" role="alert">
          <span>
            <Prose text={refused.message} />
          </span>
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

const TITLES: Partial<Record<Refusal['code'], string>> = {
  not_found: 'Not found',
  forbidden: 'Not allowed',
}

export function problemContent({ code, message }: Refusal): Content {
  return {
    title: TITLES[code] ?? 'That did not work',
    body: (
      <Panel>
        <Empty icon="alert" title={message} />
      </Panel>
    ),
  }
}

export function merchantChooser(): Content {
  return {
    title: 'Choose a merchant',
    subtitle: 'This page belongs to one merchant. What you change is audited under your name.',
    body: (
      <Panel>
        <MerchantLinks />
      </Panel>
    ),
  }
}

/** For when not even the layout can be shown. */
export function renderFailure(root: string, refusal: Refusal | undefined): string {
  return renderDocument(
    root,
    'That did not work',
    <main class="alone">
      <Brand />
      <h1>That did not work</h1>
      <Callout tone="danger">
        {refusal?.message ?? 'The server could not finish this request. Its log has the cause.'}
      </Callout>
      <a href={`${root}/dashboard`}>Back to the dashboard</a>
    </main>,
  )
}
