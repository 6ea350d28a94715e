import { expect } from 'vitest'
import { ApiError } from '../../../../src/sandbox/stripe/model/errors.ts'
import { reconcileWithStripe } from '../../../../src/services/rails/stripe/inbox.ts'
import { DAY, FAILS_LATER, HOUR } from './subscriptions/setup.ts'

/** What subscribers and their merchant do, as `[weight, action]`. Each may be refused. */
export function subscriptionActions(world, random, customers) {
  const { tw, simulator, account, pro, expert } = world
  const urls = new Set()
  const planId = () => random.pick([pro, expert]).id
  const card = () => random.pick(['pm_card_visa', 'pm_card_visa', FAILS_LATER])
  const anyone = (act) => async () => {
    try {
      await act(random.pick(customers))
    } catch (error) {
      if (!(error instanceof ApiError)) throw error
    }
  }
  async function post(one, step, body) {
    const answer = await one.attempt(step, body)
    expect(answer.status, `${step} ${JSON.stringify(answer.body)}`).not.toBe(500)
    return answer.body
  }
  const merchant = (step, body = () => ({})) => anyone((one) => post(one, step, body()))
  const inPortal = (act) =>
    anyone((one) => {
      const subscription = random.pick(one.live())
      if (subscription) act(subscription)
    })

  async function checkout(one) {
    const { url } = await post(one, 'checkout', { planId: planId(), trialDays: 2 })
    if (url) urls.add(url)
  }
  /** Any page that was ever handed out. */
  function pay() {
    const session = random.pick(account.sessions().filter(({ url }) => urls.has(url)))
    if (session) account.subscribe(session.id, card())
  }
  async function subscribeAgain(one) {
    const [old] = one.live()
    if (old) account.cancelInPortal(old.id)
    await checkout(one)
    if (old && random.chance(0.5)) account.renewInPortal(old.id)
    pay()
  }
  async function deliver() {
    for (const event of random.shuffle(simulator.webhooks.held())) {
      if (random.chance(0.3)) simulator.webhooks.drop(event)
      else if (random.chance(0.6)) await simulator.webhooks.deliver(event)
    }
  }
  async function repeat() {
    const event = random.pick(account.events())
    if (event) await simulator.webhooks.deliver(event)
  }

  return [
    [2, merchant('trial')],
    [2, anyone((one) => Promise.all([checkout(one), checkout(one)]))],
    [3, anyone(pay)],
    [9, anyone(subscribeAgain)],
    [3, merchant('cancel', () => ({ immediately: random.chance(0.3) }))],
    [2, merchant('resume')],
    [2, merchant('change-plan', () => ({ planId: planId() }))],
    [1, merchant('sync')],
    [2, anyone((one) => one.read())],
    [2, inPortal(({ id }) => account.cancelInPortal(id))],
    [2, inPortal(({ id }) => account.renewInPortal(id))],
    [3, inPortal(({ customer }) => account.setCard(customer, card()))],
    [1, () => account.setAfterRetries(random.pick(['canceled', 'unpaid', 'paused']))],
    [6, deliver],
    [1, repeat],
    [1, () => reconcileWithStripe(tw.context)],
    [6, () => tw.advance(random.pick([2_000, 9_000, HOUR, 2 * DAY, 16 * DAY]))],
  ]
}
