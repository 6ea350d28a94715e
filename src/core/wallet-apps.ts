export type WalletAppLink = { name: string; url: string }

/**
 * Links that open a page in the browser inside each phone wallet. Without the app, a link goes to
 * its vendor's site, so the page's address must hold nothing that the vendor may not see.
 *
 * @example walletAppLinks('https://pay.example/a')[0]
 * // { name: 'MetaMask', url: 'https://link.metamask.io/dapp/pay.example/a' }
 */
export function walletAppLinks(pageUrl: string): WalletAppLink[] {
  const { origin, host, pathname, search } = new URL(pageUrl)
  const page = encodeURIComponent(origin + pathname + search)
  return [
    { name: 'MetaMask', url: `https://link.metamask.io/dapp/${host}${pathname}${search}` },
    { name: 'Trust Wallet', url: `https://link.trustwallet.com/open_url?coin_id=60&url=${page}` },
    { name: 'Coinbase Wallet', url: `https://go.cb-w.com/dapp?cb_url=${page}` },
    {
      name: 'Phantom',
      url: `https://phantom.app/ul/browse/${page}?ref=${encodeURIComponent(origin)}`,
    },
    { name: 'Rainbow', url: `https://rnbwapp.com/dapp?url=${page}` },
  ]
}
