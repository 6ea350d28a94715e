import type { PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { Icon } from './icon.tsx'
import { usePage } from './page-context.ts'

export type Tone = 'neutral' | 'waiting' | 'attention' | 'success' | 'danger'

const STATUSES_BY_TONE: Record<Tone, string> = {
  neutral: '',
  waiting: 'pending confirming sending queued signed authorized trialing',
  attention: 'partial awaiting_destination awaiting_send past_due medium',
  success: 'paid completed confirmed succeeded captured active enabled',
  danger: 'failed reorged disputed high',
}

const timeFormats = new Map<string, Intl.DateTimeFormat>()

/** @example words('late_payment') // 'Late payment' */
export function words(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ')
}

export function Badge({ status, tone }: { status: string; tone?: Tone }): JSX.Element {
  const usual = Object.entries(STATUSES_BY_TONE).find(([, all]) => all.split(' ').includes(status))
  return <span class={`badge ${tone ?? usual?.[0] ?? 'neutral'}`}>{words(status)}</span>
}

/** The digits are grouped as text, because a number would round them. */
export function grouped(amount: string): string {
  return amount.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','))
}

/** `unit` is a currency or an asset's symbol. */
export function Money({ amount, unit }: { amount: string; unit: string }): JSX.Element {
  return (
    <span class="money">
      {grouped(amount)} <span>{unit}</span>
    </span>
  )
}

/** @example zoneName('America/New_York') // 'America/New York' */
export function zoneName(timeZone: string): string {
  return timeZone.replaceAll('_', ' ')
}

/** In the merchant's zone. UTC is named each time, since it is seldom the reader's own. */
export function Time({ at }: { at: string | number }): JSX.Element {
  const { timeZone } = usePage()
  const format =
    timeFormats.get(timeZone) ??
    new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium', timeStyle: 'short', timeZone })
  timeFormats.set(timeZone, format)
  const date = new Date(at)
  return (
    <time datetime={date.toISOString()} title={`${zoneName(timeZone)} (${date.toISOString()})`}>
      {format.format(date)}
      {timeZone === 'UTC' && ' UTC'}
    </time>
  )
}

type LinkProps = PropsWithChildren<{ to: string; query?: Record<string, string>; class?: string }>

/** `to` is a path under the dashboard. */
export function Link({ to, query, children, ...rest }: LinkProps): JSX.Element {
  return (
    <a href={usePage().href(to, query)} {...rest}>
      {children}
    </a>
  )
}

/** An id, address or hash, by its two ends. */
export function Short({ value }: { value: string }): JSX.Element {
  const head = value.startsWith('0x') ? 8 : value.indexOf('_') + 1
  return (
    <code class="short" title={value}>
      {value.length > 20 ? `${value.slice(0, head)}…${value.slice(-6)}` : value}
    </code>
  )
}

/** A link to an object, by its name or else by its shortened id. */
export function IdLink(props: LinkProps & { id: string; name?: string | null }): JSX.Element {
  const { id, name, ...link } = props
  return <Link {...link}>{name ?? <Short value={id} />}</Link>
}

export function Copyable({ value, label }: { value: string; label: string }): JSX.Element {
  return (
    <span class="copyable">
      <code>{value}</code>
      <button type="button" data-copy={value} aria-label={`Copy: ${label}`} hidden>
        <Icon name="copy" />
      </button>
    </span>
  )
}

export function MerchantName({ id }: { id: string }): JSX.Element {
  const { merchants, merchant } = usePage()
  const name = [merchant, ...merchants].find((known) => known?.id === id)?.name
  return name === undefined ? <Short value={id} /> : <span>{name}</span>
}
