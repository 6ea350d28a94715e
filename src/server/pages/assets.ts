import { readdirSync, readFileSync } from 'node:fs'
import { extname } from 'node:path'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { etag } from 'hono/etag'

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
