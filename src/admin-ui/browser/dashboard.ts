import './dashboard.css'
import { previewBranding } from './preview.ts'
import { followProgress } from './progress.ts'
import { suggestTimeZone } from './time-zone.ts'
import { offerWalletRefund, offerWalletSweep } from './wallets.ts'

const COPIED_MS = 1_500
const RESEND_AFTER_MS = 10_000

enhancePage()
offerWalletRefund()
offerWalletSweep()
previewBranding()
suggestTimeZone()
void followProgress()

for (const plot of document.querySelectorAll<HTMLElement>('[data-plot]')) {
  void import('./charts.ts').then(({ drawChart }) => drawChart(plot))
}
for (const keypad of document.querySelectorAll<HTMLElement>('.keypad')) {
  void import('./keypad.ts').then(({ runKeypad }) => runKeypad(keypad))
}
for (const sale of document.querySelectorAll<HTMLElement>('.live-sale')) {
  void import('./live-sale.ts').then(({ followSale }) => followSale(sale))
}

/** Comforts for pages that work without them. */
function enhancePage(): void {
  offerCopying()
  offerSharing()
  offerPrinting()
  ignoreSecondClicks()
  // After a refusal the form is open already. As a modal it also takes the focus.
  const refused = document.querySelector<HTMLDialogElement>('dialog[open]')
  refused?.close()
  refused?.showModal()
  refused?.addEventListener('cancel', () => refused.querySelector('a')?.click())
}

function offerCopying(): void {
  // Browsers have a clipboard only on https and loopback.
  if (!navigator.clipboard) return
  for (const button of document.querySelectorAll<HTMLElement>('[data-copy]')) {
    button.addEventListener('click', async () => {
      await navigator.clipboard.writeText(button.dataset.copy ?? '')
      button.classList.add('copied')
      setTimeout(() => button.classList.remove('copied'), COPIED_MS)
    })
    button.hidden = false
  }
}

/** Shows the buttons that open a phone's own sheet for sending a message, where there is one. */
function offerSharing(): void {
  for (const button of document.querySelectorAll<HTMLElement>('[data-message]')) {
    button.hidden = !navigator.share
    button.addEventListener('click', () => {
      // Closing the sheet is reported as an error.
      navigator.share({ text: button.dataset.message }).catch(() => undefined)
    })
  }
}

function offerPrinting(): void {
  for (const button of document.querySelectorAll<HTMLElement>('[data-print]')) {
    button.addEventListener('click', () => window.print())
    button.hidden = false
  }
}

/** The server acts once anyway, but a second click would discard the answer that shows a secret. */
function ignoreSecondClicks(): void {
  for (const form of document.querySelectorAll('form[method=post]')) {
    form.addEventListener('submit', (event) => {
      if (form.ariaBusy) return event.preventDefault()
      form.ariaBusy = 'true'
      setTimeout(() => form.removeAttribute('aria-busy'), RESEND_AFTER_MS)
    })
  }
}
