import type { PropsWithChildren } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { useFrame } from './page-context.ts'
import { words } from './values.tsx'

/** Links that set one parameter of the URL, after one that clears it. */
export function Tabs(props: {
  name: string
  values: readonly string[]
  all?: string
}): JSX.Element {
  const { name, values, all = 'All' } = props
  const { href, path, query } = useFrame()
  return (
    <nav class="tabs" aria-label={words(name)}>
      {[undefined, ...values].map((value) => (
        <a
          href={href(path, { ...query, cursor: undefined, [name]: value })}
          aria-current={value === query[name]}
        >
          {value ? words(value) : all}
        </a>
      ))}
    </nav>
  )
}

type FiltersProps = PropsWithChildren<{ keep?: string[]; to?: string; submit?: string }>

/** A GET form, whose fields start from the URL. `keep` names the parameters that it leaves alone. */
export function Filters({ keep = [], to, submit = 'Filter', children }: FiltersProps): JSX.Element {
  const { href, path, query } = useFrame()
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
  const { viewer, merchant } = useFrame()
  return viewer.isAdmin && merchant ? (
    <input type="hidden" name="merchant" value={merchant.id} />
  ) : null
}
