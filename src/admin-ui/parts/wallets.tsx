import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Chain } from '../../core/chain.ts'
import { walletChain } from '../../core/evm.ts'
import { walletAppLinks } from '../../core/wallet-apps.ts'
import { Disclosure } from './blocks.tsx'
import { usePage } from './page-context.ts'
import { isLoopback, LocalLinkWarning } from './share.tsx'
import { Copyable } from './values.tsx'

type Props = {
  chain: Chain
  /** All of the page's parameters that a wallet app needs. A wallet's vendor may see them. */
  query?: Record<string, string>
}

/** The script puts a button here for each wallet that it finds, and then hides the apps. */
export function WalletButtons({ chain, query }: Props): JSX.Element {
  return (
    <div class="wallets" data-chain={JSON.stringify(walletChain(chain))}>
      <div class="buttons" />
      <p class="muted" role="status" />
      <WalletApps query={query} />
    </div>
  )
}

function WalletApps({ query }: Pick<Props, 'query'>): JSX.Element {
  const { publicUrl, href, path } = usePage()
  const here = new URL(href(path, query), publicUrl).href
  return (
    <div class="wallet-apps">
      <p>
        This browser has no wallet. Open this page in your wallet app, sign in there, and you come
        straight back to it.
      </p>
      <LocalLinkWarning />
      <ul>
        {walletAppLinks(here).map(({ name, url }) => (
          <li>
            <a class="button" href={url} rel="noreferrer">
              {name}
            </a>
          </li>
        ))}
      </ul>
      <Disclosure summary="Nothing opens, or I use another wallet">
        <p>
          Open your wallet app, go to its browser (often called Explore or Discover), and paste this
          address. On a computer, use a browser that has a wallet extension.
        </p>
        <Copyable value={here} label="This page's address" />
        {here.startsWith('http:') && !isLoopback(here) && (
          <p>Some wallet apps open only https addresses, and this server's is not one.</p>
        )}
      </Disclosure>
    </div>
  )
}
