import type { Child, PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { Icon, type IconName } from './icon.tsx'
import type { Tone } from './values.tsx'

type PanelProps = PropsWithChildren<{ title?: Child; hint?: Child; actions?: Child }>

/** A card. A table in it reaches its edges, and anything else is padded. */
export function Panel({ title, hint, actions, children }: PanelProps): JSX.Element {
  return (
    <section class="panel">
      {title && (
        <header>
          <div>
            <h2>{title}</h2>
            {hint && <p class="muted">{hint}</p>}
          </div>
          {actions && <div class="actions">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  )
}

/** A wide column, and a narrow one that goes below it on a small screen. */
export function Columns({ aside, children }: PropsWithChildren<{ aside: Child }>): JSX.Element {
  return (
    <div class="columns">
      <div class="stack">{children}</div>
      <div class="stack">{aside}</div>
    </div>
  )
}

/** Labelled values. One that is null, undefined or false is left out. */
export function Details({ items }: { items: Record<string, Child> }): JSX.Element {
  return <Terms kind="details" items={items} />
}

/** A row of headline figures. */
export function Figures({ items }: { items: Record<string, Child> }): JSX.Element {
  return <Terms kind="figures" items={items} />
}

function Terms({ kind, items }: { kind: string; items: Record<string, Child> }): JSX.Element {
  return (
    <dl class={kind}>
      {Object.entries(items)
        .filter(([, value]) => (value ?? false) !== false)
        .map(([label, value]) => (
          <div>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  )
}

type EmptyProps = PropsWithChildren<{ icon: IconName; title: string }>

export function Empty({ icon, title, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children && <p class="muted">{children}</p>}
    </div>
  )
}

/** For what few people need. It opens with no script. */
export function Disclosure(
  props: PropsWithChildren<{ summary: string; isOpen?: boolean }>,
): JSX.Element {
  return (
    <details class="disclosure" open={props.isOpen}>
      <summary>{props.summary}</summary>
      <div class="stack">{props.children}</div>
    </details>
  )
}

/** Has the script load the page again once the server would give it another `state`. */
export function ReloadOnChange({ state }: { state: string }): JSX.Element {
  return <span data-progress={state} hidden />
}

type CalloutProps = PropsWithChildren<{ tone: Tone; role?: 'alert' | 'status' }>

export function Callout({ tone, role, children }: CalloutProps): JSX.Element {
  return (
    <div class={`callout ${tone}`} role={role}>
      {children}
    </div>
  )
}
