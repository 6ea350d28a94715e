import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatDecimal } from '../core/locale.ts'
import type { Branding } from '../services/accounts/branding.ts'
import type { I18n } from './i18n.ts'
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

type AmountProps = {
  i18n: I18n
  value: string
  unit: string
  /** An amount that may be typed into a wallet has no thousands mark to take for a decimal point. */
  isToSend?: boolean
}

/**
 * The text is the plain decimal, and the style sheet draws the reader's marks over it. So what is
 * selected and copied is plain, with or without a script.
 */
export function Amount({ i18n: { locale }, value, unit, isToSend }: AmountProps): JSX.Element {
  const [whole = '', fraction] = value.split('.')
  const groups = (isToSend ? whole : formatDecimal(whole, locale)).split(/(\D+)/)
  const point = formatDecimal('0.0', locale).slice(1, -1)
  return (
    <>
      <data value={value}>
        {groups.map((part, index) => (index % 2 === 0 ? part : <span data-mark={part} />))}
        {fraction && (point === '.' ? point : <span data-mark={point}>.</span>)}
        {fraction}
      </data>{' '}
      <span class="unit">{unit}</span>
    </>
  )
}
