import { readdirSync, readFileSync } from 'node:fs'
import { extname } from 'node:path'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { etag } from 'hono/etag'
import { notFound } from '../../core/errors.ts'
import { isId } from '../../core/ids.ts'
import { readLogo } from '../../services/accounts/branding.ts'
import type { Dependencies } from '../http/auth.ts'
import { clientAddress } from '../http/client-address.ts'

const DIRECTORY = new URL('../../../dist/assets/', import.meta.url)
const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
}

/** The built scripts and styles. No page loads anything from elsewhere. */
export function assetRoutes(): Hono {
  const app = new Hono().use(compress(), etag())
  for (const name of readdirSync(DIRECTORY)) {
    const type = TYPES[extname(name)]
    if (!type) continue
    const headers = { 'content-type': type, 'cache-control': 'no-cache' }
    let content: string | undefined
    app.get(`/${name}`, (c) => {
      content ??= readFileSync(new URL(name, DIRECTORY), 'utf8')
      return c.body(content, 200, headers)
    })
  }
  return app
}

/** The one script that other sites load. */
export function embedRoutes(): Hono {
  let content: string | undefined
  return new Hono().get('/embed.js', compress(), etag(), (c) => {
    content ??= readFileSync(new URL('embed.js', DIRECTORY), 'utf8')
    return c.body(content, 200, {
      'content-type': 'text/javascript; charset=utf-8',
      'cache-control': 'no-cache',
      'x-content-type-options': 'nosniff',
      'access-control-allow-origin': '*',
      'cross-origin-resource-policy': 'cross-origin',
    })
  })
}

export function logoRoutes({ context, rateLimit }: Dependencies): Hono {
  return new Hono().get('/:id', async (c) => {
    await rateLimit(clientAddress(c))
    const id = c.req.param('id')
    const logo = isId(id) ? await readLogo(context.db, id) : undefined
    if (!logo) throw notFound('logo')
    return c.body(logo.bytes, 200, {
      'content-type': logo.type,
      'x-content-type-options': 'nosniff',
      // A new logo has a new id.
      'cache-control': 'public, max-age=31536000, immutable',
    })
  })
}
