// Runs on the pages that a shop may frame, and does nothing outside a frame.
import type { FrameMessage, Greeting } from './frame-messages.ts'

const FRAMEABLE = /\/(pay|buy)\/\w+$/

const listed = document.querySelector<HTMLMetaElement>('meta[name=allowed-origins]')
const allowedOrigins = listed?.content.split(' ') ?? []

/** Unknown until `embed.js` has greeted this page, which a shop's own frame never does. */
let shopOrigin: string | undefined

if (window.parent !== window) {
  window.addEventListener('message', answerGreeting)
  document.addEventListener('click', followLink)
  document.addEventListener('keydown', ({ key, isComposing }) => {
    if (key === 'Escape' && !isComposing) tell({ tillwatch: 'close' })
  })
  new MutationObserver(tellStatus).observe(document.body, {
    subtree: true,
    attributeFilter: ['data-status', 'data-invoice'],
  })
}

function tell(message: FrameMessage): void {
  if (shopOrigin) window.parent.postMessage(message, shopOrigin)
}

function answerGreeting({ source, origin, data }: MessageEvent<Greeting | null>): void {
  const isShop = source === window.parent && allowedOrigins.includes(origin)
  if (!isShop || data?.tillwatch !== 'hello') return
  shopOrigin = origin
  tell({ tillwatch: 'ready', url: location.href, title: document.title })
  tellStatus()
}

function tellStatus(): void {
  const { status, invoice: invoiceId } = document.getElementById('step')?.dataset ?? {}
  if (status && invoiceId) tell({ tillwatch: 'status', status, invoiceId })
}

/** Only checkouts and payment links can be framed, so a link to anything else has to leave. */
function followLink(event: MouseEvent): void {
  const link = event.target instanceof Element && event.target.closest('a')
  if (!link || link.target) return
  const isWayBack = link.matches('#way-back')
  const leadsToShop = isWayBack || link.matches('.receipt > a.button')
  if (leadsToShop && shopOrigin) {
    event.preventDefault()
    tell({ tillwatch: 'close', url: isWayBack ? undefined : link.href })
  } else if (leadsToShop || !link.protocol.startsWith('http')) {
    // A phone opens a wallet app only for the top page, which stays where it is.
    link.target = '_top'
  } else if (link.origin !== location.origin || !FRAMEABLE.test(link.pathname)) {
    link.target = '_blank'
  }
}
