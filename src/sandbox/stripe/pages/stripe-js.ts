/**
 * A stand-in for Stripe.js: the Payment Element and `confirmPayment`. It styles its frame through
 * the DOM, which a policy against inline styles allows.
 */
export function stripeJs(origin: string): string {
  return `// A simulator, not Stripe.js.\n{\nconst ORIGIN = ${JSON.stringify(origin)}\n${SCRIPT}\n}`
}

const SCRIPT = `
const misuse = (message) => Object.assign(new Error(message), { name: 'IntegrationError' })
const askers = new WeakMap()

function createElement(query) {
  const handlers = []
  const frame = document.createElement('iframe')
  frame.title = 'Simulated payment input frame'
  frame.src = ORIGIN + '/elements/payment?' + new URLSearchParams(query)
  Object.assign(frame.style, { display: 'block', width: '100%', height: '300px', border: '0', colorScheme: 'light' })
  const loaded = new Promise((resolve) => handlers.push(['ready', resolve], ['loaderror', resolve]))

  function onMessage({ source, origin, data }) {
    if (source !== frame.contentWindow || origin !== ORIGIN) return
    if (data.height) frame.style.height = data.height + 'px'
    for (const [name, handler] of handlers)
      if (name === data.event) handler({ elementType: 'payment', error: data.error })
  }

  const element = {
    mount(target) {
      const container = typeof target === 'string' ? document.querySelector(target) : target
      if (!container) throw misuse('There is nowhere to mount the Payment Element.')
      addEventListener('message', onMessage)
      container.replaceChildren(frame)
    },
    destroy() {
      removeEventListener('message', onMessage)
      frame.remove()
    },
    on(name, handler) {
      handlers.push([name, handler])
      return element
    },
  }

  // Gives nothing when the element is not on the page.
  async function ask(action) {
    if (frame.isConnected) await loaded
    if (!frame.isConnected) return undefined
    const { port1, port2 } = new MessageChannel()
    frame.contentWindow.postMessage(action, ORIGIN, [port2])
    return new Promise((resolve) => {
      port1.onmessage = ({ data }) => resolve(data)
    })
  }
  return { element, ask }
}

function createElements(key, { clientSecret, appearance }) {
  if (!/^pi_.+_secret_./.test(clientSecret)) throw misuse('elements() needs a client secret.')
  const elements = {
    create(type) {
      if (type !== 'payment') throw misuse('The simulator has only the Payment Element.')
      const theme = appearance?.theme ?? 'stripe'
      const { element, ask } = createElement({ key, secret: clientSecret, theme, host: location.origin })
      askers.set(elements, ask)
      return element
    },
    fetchUpdates: async () => (await askers.get(elements)?.('refresh')) ?? {},
  }
  return elements
}

async function confirmPayment({ elements, redirect, confirmParams }) {
  const redirects = redirect !== 'if_required'
  if (redirects && !confirmParams?.return_url) throw misuse('confirmPayment() needs a return_url.')
  const result = await askers.get(elements)?.('confirm')
  if (!result) throw misuse('confirmPayment() needs a mounted Payment Element.')
  if (result.error || !redirects) return result
  const url = new URL(confirmParams.return_url)
  url.searchParams.set('payment_intent', result.paymentIntent.id)
  url.searchParams.set('payment_intent_client_secret', result.paymentIntent.client_secret)
  url.searchParams.set('redirect_status', 'succeeded')
  location.assign(url)
  return new Promise(() => {})
}

window.Stripe = (key) => {
  if (!/^pk_/.test(key)) throw misuse('Stripe() needs a publishable key.')
  return { elements: (options) => createElements(key, options), confirmPayment }
}`
