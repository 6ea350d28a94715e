import type { Child } from 'hono/jsx'
import type { Permission } from '../../core/permissions.ts'
import type { NavItem } from '../parts/page-context.ts'
import type { Form } from './form.ts'
import type { DashboardRequest } from './request.ts'

/** A screen's own part of the page. Its elements are rendered later, inside the layout. */
export type Content = {
  title: string
  /** Beside the title, such as a status. */
  badge?: Child
  subtitle?: Child
  /** The list that the page belongs to. */
  back?: { label: string; to: string }
  actions?: Child
  body: Child
}

/** What follows an action that succeeded. */
export type ActionResult = {
  notice: string
  /** A path under the dashboard. By default, the page that the form was on. */
  to?: string
  /** Shown once, on the form's own page, in the answer to the POST. */
  secret?: { label: string; value: string }
}

/** A `Refusal` that it throws is shown in the form, with what was typed. */
export type Action = (request: DashboardRequest, form: Form) => Promise<ActionResult | Response>

type Redirect = { redirect: string; query?: Record<string, string> }

/** One address of the dashboard: what it shows, and what its forms do. */
export type Screen = {
  /** Under the dashboard, such as `/invoices/:id`. */
  path: string
  /** With `merchant`, an admin is first asked to choose one. */
  needs?: 'admin' | 'merchant'
  /** What someone needs to see it, if more than `look`. */
  shownTo?: 'manage'
  show(request: DashboardRequest): Promise<Content | Redirect | Response>
  /** By the `action` of the page's forms, which post to the page itself. */
  actions?: Record<string, Action>
  /** The permission that each action needs. One that is not listed needs `manage`. */
  permissions?: Record<string, Permission>
}

export function permissionToSee({ needs, shownTo }: Screen): Permission {
  return needs === 'admin' ? 'admin' : (shownTo ?? 'look')
}

/** An entry in the sidebar, which leads to its first screen and is hidden if that one is forbidden. */
export type Section = Pick<NavItem, 'label' | 'icon' | 'group'> & {
  screens: [Screen, ...Screen[]]
}
