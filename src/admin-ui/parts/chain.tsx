import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Chain } from '../../core/chain.ts'
import { walletChain } from '../../core/evm.ts'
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

/** The script puts a button here for each wallet that it finds. */
export function WalletButtons({ chain }: { chain: Chain }): JSX.Element {
  return (
    <div class="wallets" data-chain={JSON.stringify(walletChain(chain))}>
      <div class="buttons" />
      <p class="muted" role="status">
        This needs a wallet in the browser, and JavaScript.
      </p>
    </div>
  )
}
