import type { Context as HonoContext } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { notFound, Refusal } from '../../core/errors.ts'
import { STATUS_BY_CODE } from '../../server/http/problem.ts'
import { checkedId } from '../../server/run-route.ts'
import type { Frame } from '../parts/page-context.ts'
import { type Form, readForm } from './form.ts'
import { renderScreen } from './layout.tsx'
import { chooseMerchantScreen, problemScreen } from './problems.tsx'
import type { Visit } from './request.ts'
import type { DashboardPage } from './screen.ts'
import { HEADERS, type Site } from './site.ts'

const NOTICE_SECONDS = 60
const MAX_NOTICE_LENGTH = 300
const ALREADY_SENT = 'This form has been sent before. Check what it did before you send it again.'
const SECRET_SPENT = 'This had been done already, and its secret is shown only once.'

export type Serving = { site: Site; c: HonoContext; token: string; visit: Visit; frame: Frame }

/** Shows a page, or runs one of its actions. A refusal is shown inside the dashboard's frame. */
export async function serve(serving: Serving, page: DashboardPage): Promise<Response> {
  const { site, c, visit, frame } = serving
  try {
    if (page.needs === 'admin' && visit.principal.role !== 'admin') {
      throw new Refusal('forbidden', 'This page is for admins.')
    }
    if (page.needs === 'merchant' && !visit.merchantId) {
      return c.html(renderScreen(frame, chooseMerchantScreen()), 200, HEADERS)
    }
    visit.id = checkedId(c.req.param('id'))
    if (c.req.method === 'POST') return await act(serving, page)
    const notice = site.cookie(c, 'notice')
    if (notice) site.clearCookie(c, 'notice')
    return await show(serving, page, { notice })
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return c.html(renderScreen(frame, problemScreen(error)), statusOf(error), HEADERS)
  }
}

export function statusOf({ code }: Refusal): ContentfulStatusCode {
  return STATUS_BY_CODE[code] as ContentfulStatusCode
}

async function show(
  { c, visit, frame }: Serving,
  page: DashboardPage,
  extras: Partial<Frame>,
  status: ContentfulStatusCode = 200,
): Promise<Response> {
  const screen = await page.show(visit)
  if (screen instanceof Response) return screen
  if ('redirect' in screen) return c.redirect(frame.href(screen.redirect, screen.query), 303)
  return c.html(renderScreen({ ...frame, ...extras }, screen), status, HEADERS)
}

async function act(serving: Serving, page: DashboardPage): Promise<Response> {
  const { site, c, token, visit, frame } = serving
  const form = await readForm(site, c, token)
  const action = new Map(Object.entries(page.actions ?? {})).get(form.text('_action') ?? '')
  visit.formKey = /^[\w-]{16,64}$/.exec(form.text('_key') ?? '')?.[0]
  if (!action || !visit.formKey) throw notFound('action')
  try {
    const outcome = await action(visit, form)
    if (outcome instanceof Response) return outcome
    const { to, secret } = outcome
    if (secret && !visit.isReplay)
      return await show(serving, page, { notice: outcome.notice, secret })
    const notice = secret ? SECRET_SPENT : [...outcome.notice].slice(0, MAX_NOTICE_LENGTH).join('')
    site.setCookie(c, 'notice', notice, NOTICE_SECONDS)
    return c.redirect(to ? frame.href(to) : frame.href(frame.path, frame.query), 303)
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return show(serving, page, { refused: refusedForm(form, error) }, statusOf(error))
  }
}

function refusedForm(form: Form, { code, message, fields }: Refusal): Frame['refused'] {
  return {
    action: form.text('_action') ?? '',
    subject: form.text('subject'),
    message: code === 'idempotency_key_reused' ? ALREADY_SENT : message,
    fields,
    typed: (name) => form.data.getAll(name).filter((value) => typeof value === 'string'),
  }
}
