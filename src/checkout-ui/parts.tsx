import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Branding } from '../services/accounts/branding.ts'
import { Icon, type IconName } from './icons.tsx'

export type Tone = 'waiting' | 'attention' | 'success' | 'ended'

const ICONS: Record<Tone, IconName> = {
  waiting: 'clock',
  attention: 'alert',
  success: 'check',
  ended: 'stop',
}

export type StatusProps = {
  tone: Tone
  icon?: IconName
  words: readonly [heading: string, message: string]
}

export function Status({ tone, icon = ICONS[tone], words }: StatusProps): JSX.Element {
  return (
    <section class={`status ${tone}`}>
      <Icon name={icon} />
      <h1>{words[0]}</h1>
      <p>{words[1]}</p>
    </section>
  )
}

export function Brand({ branding: { name, logoUrl } }: { branding: Branding }): JSX.Element {
  return (
    <div class="brand">
      {logoUrl ? <img src={logoUrl} alt="" /> : <Icon name="shop" />}
      <p class="merchant">{name}</p>
    </div>
  )
}

export function Row({ label, children }: { label: string; children: Child }): JSX.Element {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{children}</dd>
    </div>
  )
}
