import { expect, test } from 'vitest'
import { walletAppLinks } from '../../src/core/wallet-apps.ts'

test("each wallet's link holds the page's whole address, but no password or fragment", () => {
  const page = 'https%3A%2F%2Fpay.example%3A8443%2Fshop%2Fa%3Fchain%3Dbase%26b%3D1'
  const links = walletAppLinks('https://user:secret@pay.example:8443/shop/a?chain=base&b=1#part')
  expect(links.map(({ url }) => url)).toEqual([
    'https://link.metamask.io/dapp/pay.example:8443/shop/a?chain=base&b=1',
    `https://link.trustwallet.com/open_url?coin_id=60&url=${page}`,
    `https://go.cb-w.com/dapp?cb_url=${page}`,
    `https://phantom.app/ul/browse/${page}?ref=https%3A%2F%2Fpay.example%3A8443`,
    `https://rnbwapp.com/dapp?url=${page}`,
  ])
})
