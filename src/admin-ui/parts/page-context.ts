import { createContext, useContext } from 'hono/jsx'
import type { Chain } from '../../core/chain.ts'
import type { FieldProblem } from '../../core/errors.ts'
import type { DashboardRole } from '../../core/permissions.ts'
import type { IconName } from './icon.tsx'

type Query = Record<string, string | undefined>
type Named = { id: string; name: string }

export const GROUPS = ['Overview', 'Sell', 'Payments', 'Customers', 'Developers', 'Manage'] as const

export type NavItem = {
  label: string
  icon: IconName
  group: (typeof GROUPS)[number]
  path: string
  isCurrent: boolean
}

/** What every part of a page may need to know about who is looking, and where. */
export type PageState = {
  /** The public URL's path. */
  root: string
  /** A link to a path under the dashboard. It keeps an admin's choice of merchant. */
  href(path: string, query?: Query): string
  path: string
  query: Query
  chains: ReadonlyMap<string, Chain>
  publicUrl: string
  /** The merchant's, or else UTC. */
  timeZone: string
  viewer: { name: string; role: DashboardRole; isAdmin: boolean }
  /** Nothing while an admin looks at all of them. */
  merchant: Named | undefined
  /** Those whom an admin can choose. */
  merchants: readonly Named[]
  navigation: readonly NavItem[]
  csrfToken: string
  notice?: string
  secret?: { label: string; value: string }
  refused?: {
    action: string
    subject: string | undefined
    message: string
    fields: readonly FieldProblem[]
    typed(name: string): string[]
  }
}

export const PageContext = createContext<PageState | undefined>(undefined)

export function usePage(): PageState {
  const page = useContext(PageContext)
  if (!page) throw new Error('This part can be rendered only inside a screen.')
  return page
}

export function hrefUnder(home: string, merchant?: string): PageState['href'] {
  return (path, query = {}) => {
    const search = new URLSearchParams()
    for (const [name, value] of Object.entries({ merchant, ...query })) {
      if (value !== undefined) search.set(name, value)
    }
    return `${home}${path === '/' ? '' : path}${search.size > 0 ? `?${search}` : ''}`
  }
}
