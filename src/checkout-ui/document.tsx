import type { Child } from 'hono/jsx'
import type { Branding } from '../services/accounts/branding.ts'
import { accentStyle } from './accent.ts'
import type { I18n } from './i18n.ts'
import { Status, type StatusProps, type Tone } from './parts.tsx'
import type { Texts } from './texts/en.ts'

export type Page = {
  html: string
  language: string
  /** The page's one inline style sheet, which its security policy names by hash. */
  style?: string
  /** The sites that may frame it. */
  allowedOrigins: readonly string[]
}

type DocumentProps = {
  i18n: I18n
  title: string
  /** A page with this has two columns: its `header`, and its `main`. */
  branding?: Branding
  head?: Child
  allowedOrigins?: readonly string[]
}

type Notice = keyof Texts['notices']

const NOTICE_TONES: Partial<Record<Notice, Tone>> = {
  authorized: 'success',
  subscribed: 'success',
  unavailable: 'attention',
}

export function renderNotice(i18n: I18n, kind: Notice): Page {
  return renderMessage(i18n, i18n.text.notices[kind], NOTICE_TONES[kind])
}

/** A page that belongs to no merchant, and has only a heading and a sentence. */
export function renderMessage(i18n: I18n, words: StatusProps['words'], tone: Tone = 'ended'): Page {
  return renderDocument(
    { i18n, title: words[0] },
    <main class="card notice">
      <Status tone={tone} words={words} />
    </main>,
  )
}

export function renderDocument(props: DocumentProps, body: Child): Page {
  const { i18n, title, branding, head, allowedOrigins = [] } = props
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
        {allowedOrigins.length > 0 && (
          <>
            <meta name="allowed-origins" content={allowedOrigins.join(' ')} />
            <script type="module" src="../assets/frame.js" />
          </>
        )}
        {head}
      </head>
      <body class={branding && 'split'}>{body}</body>
    </html>
  )
  return { html: `<!doctype html>${document}`, language, style, allowedOrigins }
}
