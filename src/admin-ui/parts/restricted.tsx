import type { PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows, type Permission, whoCan } from '../../core/permissions.ts'
import { usePage } from './page-context.ts'

type Props = PropsWithChildren<{ needs: Permission; label: string }>

/** Its control, or for someone who lacks the permission a disabled button that says who has it. */
export function Restricted({ needs, label, children }: Props): JSX.Element {
  const { role } = usePage().viewer
  if (allows(role, needs)) return <>{children}</>
  return (
    <span class="restricted">
      <button type="button" disabled>
        {label}
      </button>
      <small>{whoCan(needs, role)}</small>
    </span>
  )
}
