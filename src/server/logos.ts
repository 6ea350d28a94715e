import { Hono } from 'hono'
import { notFound } from '../core/errors.ts'
import { isId } from '../core/ids.ts'
import { readLogo } from '../services/accounts/branding.ts'
import type { Gate } from './dispatch.ts'
import { clientAddress } from './http/client-address.ts'

export function logoRoutes({ context, rateLimit }: Gate): Hono {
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
