import { type Child, createContext, type PropsWithChildren, useContext } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { type PageState, usePage } from './page-context.ts'
import { words } from './values.tsx'

/** Set inside an action's form. Outside one, a field is a filter and starts from the URL. */
export const FormContext = createContext<{ refused: PageState['refused'] } | undefined>(undefined)

type Labelled = { name: string; label: string; hint?: Child; value?: string }
type Attributes = Omit<JSX.IntrinsicElements['input'], keyof Labelled>

/** What was typed before a refusal, if there was one, and what was wrong with it. */
function useField(name: string): { typed: string[] | undefined; problem: string | undefined } {
  const form = useContext(FormContext)
  const inUrl = usePage().query[name]
  if (!form) return { typed: inUrl === undefined ? undefined : [inUrl], problem: undefined }
  const problem = form.refused?.fields.find(({ field }) => field.split(/[.[]/)[0] === name)
  return { typed: form.refused?.typed(name), problem: problem?.message }
}

function Label({ name, label, hint, children }: PropsWithChildren<Labelled>): JSX.Element {
  const { problem } = useField(name)
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is the child
    <label class="field">
      <span>{label}</span>
      {children}
      {problem ? <small class="problem">{words(problem)}</small> : hint && <small>{hint}</small>}
    </label>
  )
}

/** A password is never sent back to the browser. */
export function Field({ name, label, hint, value, ...rest }: Labelled & Attributes): JSX.Element {
  const { typed, problem } = useField(name)
  const shown = rest.type === 'password' ? undefined : (typed?.[0] ?? value)
  return (
    <Label name={name} label={label} hint={hint}>
      <input name={name} value={shown} aria-invalid={problem && 'true'} {...rest} />
    </Label>
  )
}

export function TextArea(props: Labelled & { placeholder?: string }): JSX.Element {
  const { name, value, placeholder } = props
  const { typed, problem } = useField(name)
  return (
    <Label {...props}>
      <textarea name={name} rows={4} placeholder={placeholder} aria-invalid={problem && 'true'}>
        {typed?.[0] ?? value}
      </textarea>
    </Label>
  )
}

/** `options` has each label by its value. */
export function Select(props: Labelled & { options: Record<string, string> }): JSX.Element {
  const chosen = useField(props.name).typed?.[0] ?? props.value
  return (
    <Label {...props}>
      <select name={props.name}>
        {Object.entries(props.options).map(([value, label]) => (
          <option value={value} selected={value === chosen}>
            {label}
          </option>
        ))}
      </select>
    </Label>
  )
}

export function Checkbox(props: Labelled & { checked?: boolean; required?: boolean }): JSX.Element {
  const { name, label, value = 'on', checked, required } = props
  const isTicked = useField(name).typed?.includes(value) ?? checked
  return (
    <label class="checkbox">
      <input type="checkbox" name={name} value={value} checked={isTicked} required={required} />
      <span>{label}</span>
    </label>
  )
}

/** Links that set one parameter of the URL, after one that clears it. */
export function Tabs(props: {
  name: string
  values: readonly string[]
  /** An owner's word for each value, where the API's will not do. */
  labels?: Record<string, string>
  all?: string
}): JSX.Element {
  const { name, values, labels, all = 'All' } = props
  const { href, path, query } = usePage()
  return (
    <nav class="tabs" aria-label={words(name)}>
      {[undefined, ...values].map((value) => (
        <a
          href={href(path, { ...query, cursor: undefined, [name]: value })}
          aria-current={value === query[name]}
        >
          {value ? (labels?.[value] ?? words(value)) : all}
        </a>
      ))}
    </nav>
  )
}

type FiltersProps = PropsWithChildren<{ keep?: string[]; to?: string; submit?: string }>

/** A GET form, whose fields start from the URL. `keep` names the parameters that it leaves alone. */
export function Filters({ keep = [], to, submit = 'Filter', children }: FiltersProps): JSX.Element {
  const { href, path, query } = usePage()
  return (
    <form class="filters" action={href(to ?? path)}>
      <KeepMerchant />
      {keep.map((name) => query[name] && <input type="hidden" name={name} value={query[name]} />)}
      {children}
      <button type="submit">{submit}</button>
    </form>
  )
}

/** A GET form drops the query of its `action`. */
export function KeepMerchant(): JSX.Element | null {
  const { viewer, merchant } = usePage()
  return viewer.isAdmin && merchant ? (
    <input type="hidden" name="merchant" value={merchant.id} />
  ) : null
}
