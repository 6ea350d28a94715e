import { type Provider, watchWallets } from '../../checkout-ui/browser/wallet/discover.ts'
import type { WalletFailure } from '../../checkout-ui/browser/wallet/failure.ts'
import type { WalletChain } from '../../core/evm.ts'

export const FAILURES: Record<WalletFailure, string> = {
  rejected: 'The request was turned down in the wallet.',
  pending: 'The wallet has another request open. Deal with that one first.',
  'low-balance': 'The wallet has too little of this asset.',
  'no-gas': 'The wallet has too little coin for the gas.',
  'unknown-chain': 'The wallet could not switch to this chain. Choose the chain there.',
  other: 'The wallet reported an error.',
}

export type WalletUse = { provider: Provider; chain: WalletChain; say(text: string): void }

/** Fills `WalletButtons`. One task runs at a time, and the buttons come back if it says `again`. */
export function offerWallets(
  withTimeout: Element,
  task: (use: WalletUse) => Promise<'again' | 'finished'>,
): void {
  const box = withTimeout.querySelector<HTMLElement>('.wallets')
  const [buttons, status] = box?.children ?? []
  if (!box || !buttons || !status) return
  const chain: WalletChain = JSON.parse(box.dataset.chain ?? '')
  const say = (text: string): void => status.replaceChildren(text)
  let isBusy = false

  const setBusy = (busy: boolean): void => {
    isBusy = busy
    for (const button of box.querySelectorAll('button')) button.disabled = busy
  }
  watchWallets((wallets) => {
    if (isBusy) return
    say(wallets.length > 0 ? '' : 'No wallet was found in this browser.')
    buttons.replaceChildren()
    for (const { name = 'your wallet', icon, provider } of wallets) {
      const button = Object.assign(document.createElement('button'), { className: 'primary' })
      if (icon) button.append(Object.assign(new Image(), { src: icon, alt: '' }))
      button.append(`Send with ${name}`)
      button.addEventListener('click', async () => {
        setBusy(true)
        setBusy((await task({ provider, chain, say })) === 'finished')
      })
      buttons.append(button)
    }
  })
}
