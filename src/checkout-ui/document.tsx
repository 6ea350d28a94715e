import type { Child } from 'hono/jsx'
import type { Branding } from '../services/accounts/branding.ts'
import { accentStyle } from './accent.ts'
import type { I18n } from './i18n.ts'
import { Status, type Tone } from './parts.tsx'
import type { Texts } from './texts/en.ts'

/** `style` is the page's one inline style sheet, which its security policy names by hash. */
export type Page = { html: string; language: string; style?: string }

/** A page with `branding` has two columns: its `header`, and its `main`. */
type DocumentProps = { i18n: I18n; title: string; branding?: Branding; head?: Child }

type Notice = keyof Texts['notices']

const NOTICE_TONES: Partial<Record<Notice, Tone>> = {
  authorized: 'success',
  subscribed: 'success',
  unavailable: 'attention',
}

export function renderNotice(i18n: I18n, kind: Notice): Page {
  const words = i18n.text.notices[kind]
  return renderDocument(
    { i18n, title: words[0] },
    <main class="card notice">
      <Status tone={NOTICE_TONES[kind] ?? 'ended'} words={words} />
    </main>,
  )
}

export function renderDocument({ i18n, title, branding, head }: DocumentProps, body: Child): Page {
  const { language } = i18n.locale
  const style = branding?.color ? accentStyle(branding.color) : undefined
  const document = (
    <html lang={language}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{title}</title>
        <link rel="icon" href={branding?.logoUrl ?? 'data:,'} />
        <link rel="stylesheet" href="../assets/checkout.css" />
        {style && <style>{style}</style>}
        {head}
      </head>
      <body class={branding && 'split'}>{body}</body>
    </html>
  )
  return { html: `<!doctype html>${document}`, language, style }
}
