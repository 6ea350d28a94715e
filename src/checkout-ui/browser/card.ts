import { loadStripe, mountElement, type PaymentElement } from './payment-element.ts'

type Mounted = { element: PaymentElement; secret: string; amount?: string; isBusy?: boolean }

const problem = document.querySelector<HTMLElement>('[data-card-error]')

let isWanted = false
let isLoaded = false
let mounted: Mounted | undefined

/** Runs the card form. The result is to be called after each redrawing of the page. */
export function startCardForm(form: HTMLFormElement): () => void {
  document.addEventListener('click', ({ target }) => {
    const action = target instanceof HTMLElement && target.dataset.cardAction
    if (action) attempt(action === 'start' ? start(form) : cancel(form))
  })
  form.addEventListener('submit', (event) => {
    event.preventDefault()
    if (mounted) attempt(confirm(form, mounted))
  })
  return () => attempt(sync(form))
}

async function start(form: HTMLFormElement): Promise<void> {
  report(undefined)
  isWanted = true
  await Promise.all([post(form, 'start'), loadStripe(form.dataset.stripeJs ?? '')])
  isLoaded = true
  await sync(form)
}

async function cancel(form: HTMLFormElement): Promise<void> {
  await post(form, 'cancel')
  isWanted = false
  await sync(form)
}

async function confirm(form: HTMLFormElement, current: Mounted): Promise<void> {
  report(undefined)
  current.isBusy = true
  await sync(form)
  let isPaid = false
  try {
    const { error } = await current.element.confirm()
    isPaid = !error
    // The element itself points at a field that is wrong.
    if (error?.type === 'validation_error') return
    if (mounted === current) report(error?.message)
  } finally {
    current.isBusy = isPaid
    await sync(form)
  }
  // It only hastens what Stripe's event will do, so its failing is no news for the customer.
  await post(form, 'check').catch(() => undefined)
}

/** Brings the form into line with the card payment that the page shows. */
async function sync(form: HTMLFormElement): Promise<void> {
  const step = isWanted && isLoaded ? document.querySelector<HTMLElement>('.card-step') : null
  const { clientSecret: secret, publishableKey = '', amount, cardStatus } = step?.dataset ?? {}
  // While the intent follows a new amount there is no secret, and what was typed is kept.
  if (mounted && (secret ? secret !== mounted.secret : cardStatus !== 'pending')) {
    mounted.element.destroy()
    mounted = undefined
    report(undefined)
  }
  const target = form.querySelector('[data-payment-element]')
  form.hidden = !mounted && !secret
  document.body.classList.toggle('entering-card', !form.hidden)
  if (secret && target && !mounted) {
    const element = mountElement(target, publishableKey, secret, form.dataset.locale)
    mounted = { secret, amount, element }
  }
  form.querySelector('[type=submit]')?.toggleAttribute('disabled', !secret || !!mounted?.isBusy)
  if (!secret || !mounted || mounted.amount === amount) return
  mounted.amount = amount
  await mounted.element.refresh()
}

async function post(form: HTMLFormElement, action: string): Promise<void> {
  const response = await fetch(`${form.dataset.cardPath}/${action}`, { method: 'POST' })
  // A conflict means that the invoice has moved on, which the page is about to show.
  if (!response.ok && response.status !== 409) throw new Error(response.statusText)
}

function attempt(task: Promise<void>): void {
  task.catch(() => report(problem?.dataset.cardError))
}

function report(message: string | undefined): void {
  if (!problem) return
  problem.textContent = message ?? ''
  problem.hidden = !message
}
