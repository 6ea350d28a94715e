import { type Provider, watchWallets } from '../../checkout-ui/browser/wallet/discover.ts'
import type { WalletFailure } from '../../checkout-ui/browser/wallet/failure.ts'
import { send, waitForReceipt } from '../../checkout-ui/browser/wallet/send.ts'
import type { WalletChain } from '../../core/evm.ts'

const FAILURES: Record<WalletFailure, string> = {
  rejected: 'The request was turned down in the wallet.',
  pending: 'The wallet has another request open. Deal with that one first.',
  'low-balance': 'The wallet has too little of this asset.',
  'no-gas': 'The wallet has too little coin for the network fee.',
  'unknown-chain': 'The wallet could not switch to this network. Choose the network there.',
  other: 'The wallet reported an error.',
}

type WalletUse = { provider: Provider; chain: WalletChain; say(text: string): void }

/** Fills `WalletButtons`. One task runs at a time, and the buttons come back if it says `again`. */
function offerWallets(
  within: Element,
  task: (use: WalletUse) => Promise<'again' | 'finished'>,
): void {
  const box = within.querySelector<HTMLElement>('.wallets')
  const [buttons, status] = box?.children ?? []
  const apps = box?.querySelector<HTMLElement>('.wallet-apps')
  if (!box || !buttons || !status || !apps) return
  const chain: WalletChain = JSON.parse(box.dataset.chain ?? '')
  const say = (text: string): void => status.replaceChildren(text)
  let isBusy = false

  const setBusy = (busy: boolean): void => {
    isBusy = busy
    for (const button of box.querySelectorAll('button')) button.disabled = busy
  }
  watchWallets((wallets) => {
    if (isBusy) return
    apps.hidden = wallets.length > 0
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

const HELD = 204

type Order = {
  id: string
  version: number
  isHeld: boolean
  token: string | null
  to: string
  amountBaseUnits: string
}

/**
 * The server holds the refund before the wallet is asked, and keeps the hold until it has the hash
 * or word that nothing was sent. This tab remembers the hash, in case recording it fails.
 */
export function offerWalletRefund(): void {
  const box = document.querySelector<HTMLElement>('[data-refund]')
  const field = box?.querySelector<HTMLInputElement>('[name=txHash]')
  const form = field?.form
  if (!box || !field || !form) return
  const order: Order = JSON.parse(box.dataset.refund ?? '')
  const memory = `refund ${order.id} ${order.version}`
  if (order.isHeld) field.value ||= sessionStorage.getItem(memory) ?? ''

  offerWallets(box, async (wallet) => {
    sessionStorage.removeItem(memory)
    const outcome = await pay(order, wallet, form)
    if (typeof outcome === 'string') return outcome
    field.value = outcome.txHash
    sessionStorage.setItem(memory, outcome.txHash)
    wallet.say('Sent. Recording the transaction.')
    form.requestSubmit()
    return 'finished'
  })
}

async function pay(
  { version, token, to, amountBaseUnits }: Order,
  { provider, chain, say }: WalletUse,
  form: HTMLFormElement,
): Promise<{ txHash: string } | 'again' | 'finished'> {
  const key = `${new FormData(form).get('_key')}`
  const hold = await post(form, { _action: 'hold', version: `${version}` })
  if (hold?.status !== HELD) {
    say(await causeOf(hold))
    return 'again'
  }
  say('Confirm the payment in your wallet, and keep this page open.')
  const sent = await send(provider, chain, { token, to, amountBaseUnits: BigInt(amountBaseUnits) })
  if (!sent.failure) return sent
  // An error that is not understood may have come after the broadcast, so the hold stays.
  if (sent.failure === 'other') {
    location.assign(form.action)
    return 'finished'
  }
  await post(form, { _action: 'release', subject: key, confirmation: 'on', quietly: 'on' })
  say(FAILURES[sent.failure])
  return 'again'
}

/** Runs another of the page's actions, with a form's CSRF token. */
function post(
  form: HTMLFormElement,
  fields: Record<string, string>,
): Promise<Response | undefined> {
  const body = new FormData(form)
  for (const [name, value] of Object.entries(fields)) body.set(name, value)
  return fetch(form.action, { method: 'POST', body, redirect: 'manual' }).catch(() => undefined)
}

async function causeOf(refusal: Response | undefined): Promise<string> {
  const page = new DOMParser().parseFromString((await refusal?.text()) ?? '', 'text/html')
  const cause = page.querySelector('[role=alert]')?.textContent
  return cause ?? 'The server did not agree, so the wallet was not asked. Reload the page.'
}

const SWEEP_FAILURES = {
  reverted:
    'The network turned the transaction down, and no money moved. Reload the page to try again.',
  unknown: 'The network has not taken the transaction yet. Check the wallet, and reload the page.',
}

/** Asks the server for its plan as it is now, and shows that if some of this step has been done. */
async function stopIfOutdated(
  step: HTMLElement,
  say: WalletUse['say'],
): Promise<'again' | 'finished' | undefined> {
  say('Checking that the money is still waiting.')
  const here = new URL(location.href)
  const answer = await fetch(here, { redirect: 'manual' }).catch(() => undefined)
  const html = answer?.ok && (await answer.text().catch(() => undefined))
  if (!html) {
    say('The server could not check the payout, so the wallet was not asked. Reload the page.')
    return 'again'
  }
  const tasksOf = ({ dataset }: HTMLElement): string[] => dataset.tasks?.split(' ') ?? []
  const page = new DOMParser().parseFromString(html, 'text/html')
  const left = new Set([...page.querySelectorAll<HTMLElement>('[data-tasks]')].flatMap(tasksOf))
  if (tasksOf(step).every((task) => left.has(task))) return undefined
  here.searchParams.set('changed', 'yes')
  location.replace(here)
  return 'finished'
}

/** A sweep that is sent twice only wastes gas, so nothing is kept across a reload. */
export function offerWalletSweep(): void {
  const box = document.querySelector<HTMLElement>('[data-sweep]')
  if (!box) return
  offerWallets(box, async ({ provider, chain, say }) => {
    const payouts = new URL(box.dataset.sweep ?? '', location.href)
    for (const item of box.querySelectorAll<HTMLElement>('li:has([data-mined][hidden])')) {
      const stop = await stopIfOutdated(item, say)
      if (stop) return stop
      const { to = '', data = '' } = item.dataset
      say('Confirm the transaction in your wallet.')
      const sent = await send(provider, chain, { to, data })
      if (sent.failure) {
        say(FAILURES[sent.failure])
        return 'again'
      }
      say('Waiting for the network. Keep this page open.')
      const result = await waitForReceipt(provider, sent.txHash)
      if (result !== 'mined') {
        say(SWEEP_FAILURES[result])
        return 'finished'
      }
      item.querySelector('[data-mined]')?.removeAttribute('hidden')
      payouts.searchParams.set('sent', sent.txHash)
    }
    say('The payout is under way.')
    location.assign(payouts)
    return 'finished'
  })
}
