const OPEN_POLL_MS = 1_000
/** A payment can still be undone, or arrive late. */
const SETTLED_POLL_MS = 4_000
const TIMEOUT_MS = 5_000
/** Longer than any pause between answers, unless the device has been asleep. */
const STALE_MS = 10_000

type Connection = 'live' | 'checking' | 'lost' | 'signed-out'

/**
 * Keeps a sale up to date by asking for its page again. Unlike a stream, each answer proves that the
 * server is reachable and that the cashier is still signed in.
 */
export function followSale(screen: HTMLElement): void {
  let answeredAt = Date.now()
  let timer: number | undefined
  let request: AbortController | undefined
  const show = (connection: Connection): void => {
    screen.dataset.connection = connection
  }
  const doubt = (): void => {
    if (screen.dataset.connection === 'live') show('checking')
  }

  async function poll(): Promise<void> {
    clearTimeout(timer)
    request?.abort()
    if (document.hidden) return doubt()
    if (Date.now() - answeredAt > STALE_MS) doubt()

    const own = new AbortController()
    request = own
    const deadline = setTimeout(() => own.abort(), TIMEOUT_MS)
    const connection = await refresh(screen, own.signal).catch((): Connection => 'lost')
    clearTimeout(deadline)
    if (request !== own || document.hidden) return
    show(connection)
    answeredAt = Date.now()
    const isSettled = screen.querySelector('[data-settled]') !== null
    timer = window.setTimeout(poll, isSettled ? SETTLED_POLL_MS : OPEN_POLL_MS)
  }

  document.addEventListener('visibilitychange', () => {
    void poll()
    keepAwake(screen)
  })
  addEventListener('online', poll)
  addEventListener('offline', poll)
  void poll()
  keepAwake(screen)
}

async function refresh(screen: HTMLElement, signal: AbortSignal): Promise<Connection> {
  const response = await fetch(location.href, { redirect: 'manual', signal })
  if (response.type === 'opaqueredirect') return 'signed-out'
  const page = new DOMParser().parseFromString(await response.text(), 'text/html')
  const shown = screen.querySelector<HTMLElement>('.sale')
  const latest = page.querySelector<HTMLElement>('.sale')
  if (!shown || !latest) return 'lost'
  if (latest.dataset.version !== shown.dataset.version) shown.replaceWith(latest)
  return 'live'
}

/** A screen that dims cannot be scanned. Browsers allow this only on https, and may refuse. */
function keepAwake(screen: HTMLElement): void {
  if (document.hidden || !screen.querySelector('.qr')) return
  navigator.wakeLock?.request().catch(() => undefined)
}
