import { z } from '@hono/zod-openapi'
import { changeBranding, MAX_LOGO_BYTES, readBranding } from '../../services/accounts/branding.ts'
import { type Route, route } from './route.ts'

const branding = z
  .object({ name: z.string(), color: z.string().nullable(), logoUrl: z.string().nullable() })
  .openapi('Branding')

export const brandingRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/branding',
    name: 'getBranding',
    summary: 'Read how your pages look',
    roles: ['merchant'],
    response: branding,
    handle: ({ context, principal }) => readBranding(context, context.db, principal.id),
  }),
  route({
    method: 'patch',
    path: '/v1/branding',
    name: 'updateBranding',
    summary: 'Change the colour or logo of your pages',
    description: 'Null takes one away. The name is that of the merchant.',
    roles: ['merchant'],
    body: z.strictObject({
      color: z
        .string()
        .regex(/^#[0-9a-fA-F]{6}$/, 'must be a colour such as "#3346d3"')
        .nullish(),
      logo: z
        .base64('must be the image file in base64')
        .nullish()
        .describe(`A PNG, JPEG or WebP file of up to ${MAX_LOGO_BYTES} bytes, in base64.`),
    }),
    response: branding,
    handle: ({ principal, body, commit }) =>
      commit((work) => changeBranding(work, principal.id, body)),
  }),
]
