import type { Child, PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { allows } from '../../../core/permissions.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Details } from '../../parts/blocks.tsx'
import { usePage } from '../../parts/page-context.ts'

type Props = PropsWithChildren<{ action: string; submit: string; saved: Record<string, Child> }>

/** Someone who may not change the settings gets no fields, and so is shown what is `saved`. */
export function SettingsForm({ saved, ...form }: Props): JSX.Element {
  return (
    <div class="stack">
      {!allows(usePage().viewer.role, 'manage') && <Details items={saved} />}
      <ActionForm {...form} />
    </div>
  )
}
