import type { JSX } from 'hono/jsx/jsx-runtime'
import { usePage } from './page-context.ts'
import { words } from './values.tsx'

/** Links that set one parameter of the URL to the API's word, and show an owner's. */
export function LabelledTabs(props: { name: string; labels: Record<string, string> }): JSX.Element {
  const { name, labels } = props
  const { href, path, query } = usePage()
  return (
    <nav class="tabs" aria-label={words(name)}>
      {[undefined, ...Object.keys(labels)].map((value) => (
        <a
          href={href(path, { ...query, cursor: undefined, [name]: value })}
          aria-current={value === query[name]}
        >
          {value ? labels[value] : 'All'}
        </a>
      ))}
    </nav>
  )
}
