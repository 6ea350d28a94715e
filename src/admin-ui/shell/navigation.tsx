import type { JSX } from 'hono/jsx/jsx-runtime'
import { KeepMerchant } from '../parts/fields.tsx'
import { Icon } from '../parts/icon.tsx'
import { GROUPS, usePage } from '../parts/page-context.ts'
import { ROLES } from '../parts/roles.ts'

export function Brand(): JSX.Element {
  return (
    <p class="brand">
      <Icon name="brand" />
      Tillwatch
    </p>
  )
}

/** A popover, so that on a phone it opens with no script. On a wide screen it is always shown. */
export function Sidebar(): JSX.Element {
  const { navigation, href, path, viewer, csrfToken } = usePage()
  const groups = GROUPS.filter((group) => navigation.some((item) => item.group === group))
  return (
    <nav id="sidebar" class="sidebar" popover="auto" aria-label="Sections">
      <Brand />
      {groups.map((group) => (
        <div>
          {group !== 'Overview' && <p class="group">{group}</p>}
          {navigation
            .filter((item) => item.group === group)
            .map(({ label, icon, path: to, isCurrent }) => (
              <a href={href(to)} aria-current={isCurrent ? 'page' : undefined}>
                <Icon name={icon} />
                {label}
              </a>
            ))}
        </div>
      ))}
      <form class="account" method="post" action={href('/sign-out')}>
        <input type="hidden" name="_csrf" value={csrfToken} />
        <a
          class="viewer"
          href={href('/account')}
          aria-current={path === '/account' ? 'page' : undefined}
        >
          <strong>{viewer.name}</strong>
          <small>{ROLES[viewer.role].name}</small>
        </a>
        <button type="submit">Sign out</button>
      </form>
    </nav>
  )
}

export function TopBar(): JSX.Element {
  const { href, path, query, merchant, merchants } = usePage()
  return (
    <header class="top">
      <button type="button" class="menu" popovertarget="sidebar" aria-label="Menu">
        <Icon name="menu" />
      </button>
      <search>
        <form action={href('/search')}>
          <KeepMerchant />
          <Icon name="search" />
          <input
            type="search"
            name="q"
            value={path === '/search' ? query.q : undefined}
            aria-label="Search"
            placeholder="Search by id, description or e-mail"
            maxlength={200}
            required
          />
        </form>
      </search>
      {merchants.length > 1 && (
        <details class="switcher">
          <summary>
            <span>{merchant?.name ?? 'All merchants'}</span>
          </summary>
          <MerchantLinks withAll />
        </details>
      )}
    </header>
  )
}

/** The switcher, `withAll`, leads to the section's first page, since an object belongs to one merchant only. */
export function MerchantLinks({ withAll }: { withAll?: boolean }): JSX.Element {
  const { href, navigation, merchants, merchant: chosen, path: here } = usePage()
  const path = withAll ? (navigation.find((item) => item.isCurrent)?.path ?? '/') : here
  const sorted = merchants.toSorted((a, b) => a.name.localeCompare(b.name))
  const choices = withAll ? [{ id: undefined, name: 'All merchants' }, ...sorted] : sorted
  return (
    <ul class="choices">
      {choices.map(({ id, name }) => (
        <li>
          <a class="choice" href={href(path, { merchant: id })} aria-current={id === chosen?.id}>
            {name}
          </a>
        </li>
      ))}
    </ul>
  )
}
