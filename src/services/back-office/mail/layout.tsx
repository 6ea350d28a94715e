import type { Child } from 'hono/jsx'
import type { Branding } from '../../accounts/branding.ts'

type Letter = {
  language: string
  brand: Branding
  heading: string
  link: { label: string; url: string }
}

export const QUIET = 'color:#586074'

/** The HTML of a mail. Mail programs take inline styles only. */
export function layOut({ language, brand, heading, link }: Letter, body: Child): string {
  const card = `max-width:460px;margin:0 auto;padding:28px;background:#fff;border-top:4px solid ${brand.color ?? '#3346d3'};border-radius:8px`
  const button =
    'display:inline-block;padding:12px 20px;border-radius:8px;background:#181c27;color:#fff;font-weight:600;text-decoration:none'
  const page = (
    <html lang={language}>
      <body style="margin:0;padding:24px 12px;background:#f4f5f8;color:#181c27;font:16px/1.5 system-ui,sans-serif">
        <div style={card}>
          {brand.logoUrl && <img src={brand.logoUrl} alt="" height="40" />}
          <h1 style="margin:12px 0;font-size:20px">{heading}</h1>
          {body}
          <a href={link.url} style={button}>
            {link.label}
          </a>
        </div>
      </body>
    </html>
  )
  return `<!doctype html>${page}`
}
