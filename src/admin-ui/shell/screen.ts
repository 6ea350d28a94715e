import type { Form } from './form.ts'
import type { Screen } from './layout.tsx'
import type { NavItem } from './navigation.tsx'
import type { Visit } from './request.ts'

/** What follows an action that succeeded. */
export type Outcome = {
  notice: string
  /** A path under the dashboard. By default, the page that the form was on. */
  to?: string
  /** Shown once, on the form's own page, in the answer to the POST. */
  secret?: { label: string; value: string }
}

/** A `Refusal` that it throws is shown in the form, with what was typed. */
export type Action = (visit: Visit, form: Form) => Promise<Outcome | Response>

type Redirect = { redirect: string; query?: Record<string, string> }

export type DashboardPage = {
  /** Under the dashboard, such as `/invoices/:id`. */
  path: string
  /** With `merchant`, an admin is first asked to choose one. */
  needs?: 'admin' | 'merchant'
  show(visit: Visit): Promise<Screen | Redirect | Response>
  /** By the `action` of the page's forms, which post to the page itself. */
  actions?: Record<string, Action>
}

/** An entry in the sidebar, which leads to its first page and is hidden if that one is forbidden. */
export type Section = Pick<NavItem, 'label' | 'icon' | 'group'> & {
  pages: [DashboardPage, ...DashboardPage[]]
}
