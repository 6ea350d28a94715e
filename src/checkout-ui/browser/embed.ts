// `/embed.js`, which a shop puts on its own pages.
import type { FrameMessage, Greeting } from './frame-messages.ts'
import { showModal } from './modal.ts'

/** A browser does not say that it has refused to frame a page. The page just never answers. */
const ANSWER_MS = 1_500
const LOAD_MS = 20_000

type Options = {
  onStatus?(status: string, details: { invoiceId: string }): void
  onClose?(): void
}

type Opened = { close(): void }

let current: Opened | undefined

/**
 * Opens an invoice's checkout, or a payment link, in a modal.
 *
 * @example Tillwatch.open(invoice.checkoutUrl, { onStatus: (status) => console.log(status) })
 */
function open(checkoutUrl: string, { onStatus, onClose }: Options = {}): Opened {
  if (!isWebUrl(checkoutUrl)) {
    throw new TypeError("Tillwatch.open needs an invoice's checkoutUrl or a payment link's url.")
  }
  current?.close()
  const { origin } = new URL(checkoutUrl)
  const modal = showModal(checkoutUrl, close)
  let shownUrl = checkoutUrl
  let reported = ''
  let timer = setTimeout(fallBack, LOAD_MS)
  let isOpen = true

  function remove(): void {
    isOpen = false
    clearTimeout(timer)
    window.removeEventListener('message', listen)
    modal.remove()
  }

  function close(): void {
    if (!isOpen) return
    remove()
    onClose?.()
  }

  function fallBack(): void {
    console.error(
      `Tillwatch: the checkout cannot be shown in a modal here, so it opens as a full page. Check that ${location.origin} is among the merchant's allowedOrigins, that this page's Content-Security-Policy allows frames from ${origin}, and that the link is right.`,
    )
    remove()
    location.assign(shownUrl)
  }

  function listen(event: MessageEvent<FrameMessage | null>): void {
    if (event.source !== modal.frame.contentWindow || event.origin !== origin) return
    const { data: message } = event
    if (message?.tillwatch === 'ready') {
      clearTimeout(timer)
      if (isWebUrl(message.url)) shownUrl = message.url
      modal.reveal(message.title)
    } else if (message?.tillwatch === 'status') {
      const { status, invoiceId } = message
      if (reported === `${invoiceId} ${status}`) return
      reported = `${invoiceId} ${status}`
      onStatus?.(status, { invoiceId })
    } else if (message?.tillwatch === 'close') {
      close()
      if (message.url && isWebUrl(message.url)) location.assign(message.url)
    }
  }

  window.addEventListener('message', listen)
  modal.frame.addEventListener('load', () => {
    clearTimeout(timer)
    timer = setTimeout(fallBack, ANSWER_MS)
    modal.frame.contentWindow?.postMessage({ tillwatch: 'hello' } satisfies Greeting, origin)
  })
  current = { close }
  return current
}

function isWebUrl(url: string): boolean {
  return /^https?:\/\/[^\s/]/i.test(url)
}

/** A click that asks for a new tab is left to the browser. */
function openPayButton(event: MouseEvent): void {
  const { target, defaultPrevented, ctrlKey, metaKey, shiftKey, altKey } = event
  const link = target instanceof Element && target.closest<HTMLAnchorElement>('a[data-tillwatch]')
  if (!link || defaultPrevented || ctrlKey || metaKey || shiftKey || altKey) return
  open(link.href)
  event.preventDefault()
}

// Each pay button comes with a script tag, so a page may load this several times.
if (!Object.hasOwn(window, 'Tillwatch')) {
  Object.assign(window, { Tillwatch: { open } })
  document.addEventListener('click', openPayButton)
}
