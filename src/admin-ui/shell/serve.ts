import type { Context as HonoContext } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { notFound, Refusal } from '../../core/errors.ts'
import { STATUS_BY_CODE } from '../../server/http/problem.ts'
import { checkedId } from '../../server/run-route.ts'
import type { PageState } from '../parts/page-context.ts'
import { requirePermission } from './access.ts'
import { type Form, readForm } from './form.ts'
import { merchantChooser, problemContent, renderPage } from './layout.tsx'
import { sentenceOf } from './refusal.ts'
import type { DashboardRequest } from './request.ts'
import { permissionToSee, type Screen } from './screen.ts'
import { HEADERS, type Site } from './site.ts'

const NOTICE_SECONDS = 60
const MAX_NOTICE_LENGTH = 300
const ALREADY_SENT = 'This form has been sent before. Check what it did before you send it again.'
const SECRET_SPENT = 'This had been done already, and its secret is shown only once.'

type RequestState = {
  site: Site
  c: HonoContext
  token: string
  request: DashboardRequest
  page: PageState
}

/** Shows a screen, or runs one of its actions. A refusal is shown inside the layout. */
export async function serve(state: RequestState, screen: Screen): Promise<Response> {
  const { site, c, request, page } = state
  try {
    requirePermission(request.role, permissionToSee(screen))
    if (screen.needs === 'merchant' && !request.merchantId) {
      return c.html(renderPage(page, merchantChooser()), 200, HEADERS)
    }
    request.id = checkedId(c.req.param('id'))
    if (c.req.method === 'POST') return await act(state, screen)
    const notice = site.cookie(c, 'notice')
    if (notice) site.clearCookie(c, 'notice')
    return await show(state, screen, { notice })
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return c.html(renderPage(page, problemContent(error)), statusOf(error), HEADERS)
  }
}

export function statusOf({ code }: Refusal): ContentfulStatusCode {
  return STATUS_BY_CODE[code] as ContentfulStatusCode
}

async function show(
  { c, request, page }: RequestState,
  screen: Screen,
  extras: Partial<PageState>,
  status: ContentfulStatusCode = 200,
): Promise<Response> {
  const content = await screen.show(request)
  if (content instanceof Response) return content
  if ('redirect' in content) return c.redirect(page.href(content.redirect, content.query), 303)
  return c.html(renderPage({ ...page, ...extras }, content), status, HEADERS)
}

async function act(state: RequestState, screen: Screen): Promise<Response> {
  const { site, c, token, request, page } = state
  const form = await readForm(site, c, token)
  const name = form.text('_action') ?? ''
  const action = new Map(Object.entries(screen.actions ?? {})).get(name)
  request.formKey = /^[\w-]{16,64}$/.exec(form.text('_key') ?? '')?.[0]
  if (!action || !request.formKey) throw notFound('action')
  try {
    requirePermission(request.role, screen.permissions?.[name] ?? 'manage')
    const result = await action(request, form)
    if (result instanceof Response) return result
    const { to, secret } = result
    if (secret && !request.isReplay)
      return await show(state, screen, { notice: result.notice, secret })
    const notice = secret ? SECRET_SPENT : [...result.notice].slice(0, MAX_NOTICE_LENGTH).join('')
    site.setCookie(c, 'notice', notice, NOTICE_SECONDS)
    return c.redirect(to ? page.href(to) : page.href(page.path, page.query), 303)
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return show(state, screen, { refused: refusedForm(form, error) }, statusOf(error))
  }
}

function refusedForm(form: Form, refusal: Refusal): PageState['refused'] {
  const { code, fields } = refusal
  return {
    action: form.text('_action') ?? '',
    subject: form.text('subject'),
    message: code === 'idempotency_key_reused' ? ALREADY_SENT : sentenceOf(refusal),
    fields,
    typed: (name) => form.data.getAll(name).filter((value) => typeof value === 'string'),
  }
}
