import { OpenAPIHono, type RouteConfig, z } from '@hono/zod-openapi'
import { Hono } from 'hono'
import { html } from 'hono/html'
import { MAX_BODY_BYTES } from './http/body.ts'
import { STATUS_BY_CODE } from './http/problem.ts'
import { routesByTag } from './routes/all.ts'
import type { Route } from './routes/route.ts'

const INTRODUCTION = `Create an invoice, send the customer to its \`checkoutUrl\`, and wait for the
\`invoice.paid\` webhook.

Amounts are decimal strings and times are ISO 8601. A body may have ${MAX_BODY_BYTES} bytes.
Errors are \`application/problem+json\` with a stable \`code\`. Repeating a request with the same
\`Idempotency-Key\` gives the first answer again and does nothing more.`

const problem = z
  .object({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    code: z.enum(Object.keys(STATUS_BY_CODE)),
    detail: z.string(),
    errors: z.array(z.object({ field: z.string(), message: z.string() })).optional(),
  })
  .openapi('Problem')

/** The OpenAPI document, from the same schemas that validate requests. */
export function describeApi(publicUrl: string): object {
  const api = new OpenAPIHono()
  const registry = api.openAPIRegistry
  registry.registerComponent('securitySchemes', 'apiKey', { type: 'http', scheme: 'bearer' })
  for (const [tag, routes] of Object.entries(routesByTag)) {
    for (const route of routes) registry.registerPath(describeRoute(route, tag))
  }
  return api.getOpenAPI31Document({
    openapi: '3.1.0',
    info: { title: 'Tillwatch API', version: '1', description: INTRODUCTION },
    security: [{ apiKey: [] }],
    servers: [{ url: publicUrl }],
    tags: Object.keys(routesByTag).map((name) => ({ name })),
  })
}

function describeRoute(route: Route, tag: string): RouteConfig {
  const { method, path, summary, body, query } = route
  const idempotencyKey = z.object({ 'Idempotency-Key': z.string().max(255).optional() })
  return {
    method,
    path,
    summary,
    operationId: route.name,
    description: `${route.description ?? ''} For ${route.roles.join(' or ')} keys.`.trim(),
    tags: [tag],
    request: {
      query,
      params: path.includes('{id}') ? z.object({ id: z.string() }) : undefined,
      headers: method === 'get' ? undefined : idempotencyKey,
      body: body && {
        required: !body.safeParse({}).success,
        content: { 'application/json': { schema: body } },
      },
    },
    responses: {
      [route.status ?? 200]: {
        description: 'Success',
        content: { 'application/json': { schema: route.response } },
      },
      default: {
        description: 'An error',
        content: { 'application/problem+json': { schema: problem } },
      },
    },
  }
}

// Scalar injects its own styles. The rest of the policy keeps it from calling its maker's servers.
// `script-src` is spelled out because Chromium otherwise reports Scalar's harmless probe for `eval`.
const POLICY =
  "default-src 'self'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; " +
  "frame-ancestors 'none'"

const SETTINGS = {
  withDefaultFonts: false,
  telemetry: false,
  hideClientButton: true,
  showDeveloperTools: 'never',
  agent: { disabled: true },
  mcp: { disabled: true },
}

export function referenceRoutes(publicUrl: string): Hono {
  let document: object | undefined
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Tillwatch API</title>
        <link rel="icon" href="data:," />
      </head>
      <body>
        <noscript>This page needs JavaScript. See <a href="openapi.json">openapi.json</a>.</noscript>
        <div id="api-reference" data-url="openapi.json" data-configuration="${JSON.stringify(SETTINGS)}"></div>
        <script src="assets/scalar.js"></script>
      </body>
    </html>`

  return new Hono()
    .get('/openapi.json', (c) => {
      document ??= describeApi(publicUrl)
      return c.json(document)
    })
    .get('/docs', (c) => c.html(page, 200, { 'content-security-policy': POLICY }))
}
