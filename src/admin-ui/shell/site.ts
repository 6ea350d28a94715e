import type { Context as HonoContext } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import type { CookieOptions } from 'hono/utils/cookie'
import { PAGE_HEADERS } from '../../server/pages/response.ts'

export const HEADERS = {
  ...PAGE_HEADERS,
  // Under `no-referrer` a browser sends `Origin: null` with the dashboard's own forms.
  'referrer-policy': 'same-origin',
}

type CookieName = 'session' | 'visitor' | 'notice'

/** Where the dashboard is as a browser sees it, which behind a proxy may be under a path. */
export type Site = {
  origin: string
  /** The public URL's path, with no slash at its end. */
  root: string
  home: string
  cookie(c: HonoContext, name: CookieName): string | undefined
  setCookie(c: HonoContext, name: CookieName, value: string, maxAge?: number): void
  clearCookie(c: HonoContext, name: CookieName): void
}

export function siteAt(publicUrl: string): Site {
  const { origin, pathname, protocol } = new URL(publicUrl)
  const root = pathname.replace(/\/$/, '')
  const home = `${root}/dashboard`
  // `__Host-` needs `Path=/`, which would hand the cookie to whatever else shares the host.
  const securePrefix = root ? 'secure' : 'host'
  const prefix = protocol === 'https:' ? securePrefix : undefined
  const options: CookieOptions = { prefix, path: home, httpOnly: true, sameSite: 'Lax' }
  return {
    origin,
    root,
    home,
    cookie: (c, name) => getCookie(c, `tillwatch_${name}`, prefix),
    setCookie: (c, name, value, maxAge) =>
      setCookie(c, `tillwatch_${name}`, value, { ...options, maxAge }),
    clearCookie: (c, name) => void deleteCookie(c, `tillwatch_${name}`, options),
  }
}
