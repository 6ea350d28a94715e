import type { JSX } from 'hono/jsx/jsx-runtime'
import { usePage } from './page-context.ts'
import { Short, words } from './values.tsx'

/** Also for `card`, `balance`, and a chain that is no longer configured. */
export function useChainName(id: string): string {
  return usePage().chains.get(id)?.name ?? words(id)
}

export function ChainName({ id }: { id: string }): JSX.Element {
  return <span>{useChainName(id)}</span>
}

export function TxLink({ chain, hash }: { chain: string; hash: string }): JSX.Element {
  const explorer = usePage().chains.get(chain)?.explorerUrl
  if (!explorer) return <Short value={hash} />
  return (
    <a href={`${explorer}/tx/${hash}`} rel="noreferrer" target="_blank">
      <Short value={hash} />
    </a>
  )
}
