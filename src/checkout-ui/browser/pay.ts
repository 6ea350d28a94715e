import type { Problem, SeenTransfer, WalletOffer } from './offer.ts'
import { type Wallet, watchWallets } from './wallet/discover.ts'
import { send, waitForReceipt } from './wallet/send.ts'

/** A payment that a wallet was asked for. It has no hash until the wallet has answered. */
type Sending = {
  amountBaseUnits: string
  /** The transfers that the invoice had before. */
  earlierIds: string[]
  walletName?: string
  txHash?: string
  explorerUrl?: string
}

const KEY = `tillwatch:sending:${location.pathname}`

let inMemory: Sending | undefined
let wallets: Wallet[] = []
let asked: Wallet | undefined
let problem: Problem | undefined
let followedHash: string | undefined

/** Pays from the browser's wallets. `redraw` is to lead to a call of `showWallets`. */
export function startWallets(redraw: () => void): void {
  watchWallets((found) => {
    wallets = found
    redraw()
    void watchForRevert(redraw)
  })
  window.addEventListener('storage', redraw)
  document.addEventListener('click', ({ target }) => {
    const button = target instanceof Element ? target.closest('button') : null
    const wallet = wallets[Number(button?.dataset.wallet)]
    if (wallet && !asked && !loadSending()) void pay(wallet, redraw)
    if (button?.id !== 'pay-again') return
    saveSending(undefined)
    redraw()
    document.getElementById('wallet-0')?.focus()
  })
}

async function pay(wallet: Wallet, redraw: () => void): Promise<void> {
  const offer = offerIn(document)
  if (!offer) return
  const { chain, token, to, amountBaseUnits } = offer
  const earlierIds = seenIn(document).map(({ id }) => id)
  const sending: Sending = { amountBaseUnits, earlierIds, walletName: wallet.name }
  // A wallet's question outlives the page, and can be answered after a reload.
  saveSending(sending)
  asked = wallet
  problem = undefined
  redraw()
  const transfer = { token, to, amountBaseUnits: BigInt(amountBaseUnits) }
  const { txHash, failure } = await send(wallet.provider, chain, transfer)
  const explorerUrl = chain.blockExplorerUrls?.[0]
  saveSending(txHash ? { ...sending, txHash, explorerUrl } : undefined)
  asked = undefined
  problem = failure
  redraw()
  if (txHash) document.getElementById('sent')?.focus()
  await watchForRevert(redraw)
}

/** The server never hears of a transaction that reverts, so the wallet is asked. */
async function watchForRevert(redraw: () => void): Promise<void> {
  const { txHash, walletName } = loadSending() ?? {}
  const wallet = wallets.find(({ name }) => name === walletName)
  if (!txHash || !wallet || txHash === followedHash) return
  followedHash = txHash
  const outcome = await waitForReceipt(wallet.provider, txHash)
  if (outcome !== 'reverted' || loadSending()?.txHash !== txHash) return
  saveSending(undefined)
  problem = 'reverted'
  redraw()
}

/** Adds what only this browser knows to a rendering from the server. */
export function showWallets(root: ParentNode): void {
  const stored = loadSending()
  const isOver = !root.querySelector('[data-status=pending], [data-status=partial]')
  if (stored && (isOver || hasArrived(stored, seenIn(root)))) saveSending(undefined)
  const sending = asked ? undefined : loadSending()
  if (sending) showSending(root, sending)

  const [offer, place] = [offerIn(root), root.querySelector<HTMLElement>('#wallets')]
  if (!offer || !place || wallets.length === 0) return
  place.hidden = false
  const note = element('p', { id: 'wallet-problem', className: 'note danger', role: 'alert' })
  note.append(problem ? offer.words[problem] : '')
  const buttons = wallets.map((wallet, index) => buttonFor(wallet, index, offer))
  place.prepend(...buttons, ...(problem ? [note] : []))
}

function showSending(root: ParentNode, { txHash, explorerUrl }: Sending): void {
  root.querySelector('#instructions')?.remove()
  const notice = root.querySelector<HTMLElement>('#sent')
  if (!notice) return
  notice.hidden = false
  root.querySelector('.status p')?.remove()
  notice.querySelector(txHash ? '[data-if-unsure]' : '[data-if-sent]')?.remove()
  const link = notice.querySelector('a')
  if (link && txHash && explorerUrl)
    Object.assign(link, { href: `${explorerUrl}/tx/${txHash}`, hidden: false })
}

function buttonFor(wallet: Wallet, index: number, { words }: WalletOffer): HTMLElement {
  const { name, icon } = wallet
  const className = index === 0 ? 'button' : 'button quiet'
  // Unlike `disabled`, this leaves the keyboard's focus where it is.
  const ariaDisabled = asked ? 'true' : null
  const button = element('button', { id: `wallet-${index}`, className, ariaDisabled })
  button.dataset.wallet = `${index}`
  if (icon) button.append(element('img', { src: icon, alt: '' }))
  const label = name ? words.named.replace('{wallet}', () => name) : words.unnamed
  button.append(wallet.provider === asked?.provider ? words.asking : label)
  return button
}

function element(tag: string, properties: object): HTMLElement {
  return Object.assign(document.createElement(tag), properties)
}

function offerIn(root: ParentNode): WalletOffer | null {
  return JSON.parse(root.querySelector<HTMLElement>('#wallets')?.dataset.offer ?? 'null')
}

function seenIn(root: ParentNode): SeenTransfer[] {
  return JSON.parse(root.querySelector<HTMLElement>('#sent')?.dataset.seen ?? '[]')
}

/** It is kept in storage, where the browser allows that, for a reload and for other tabs. */
function saveSending(sending: Sending | undefined): void {
  try {
    if (sending) localStorage.setItem(KEY, JSON.stringify(sending))
    else localStorage.removeItem(KEY)
    inMemory = undefined
  } catch {
    inMemory = sending
  }
}

function loadSending(): Sending | undefined {
  try {
    return inMemory ?? JSON.parse(localStorage.getItem(KEY) ?? 'null') ?? undefined
  } catch {
    return undefined
  }
}

/** A transaction that was sped up has another hash, and coin seen only in a balance has none. */
function hasArrived(sending: Sending, seen: readonly SeenTransfer[]): boolean {
  return seen.some(
    ({ id, txHash, amountBaseUnits }) =>
      !sending.earlierIds.includes(id) &&
      (txHash === sending.txHash || amountBaseUnits === sending.amountBaseUnits),
  )
}
