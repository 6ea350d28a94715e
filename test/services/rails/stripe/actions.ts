import { expect } from 'vitest'
import { ApiError } from '../../../../src/sandbox/stripe/model/errors.ts'
import { reconcileWithStripe } from '../../../../src/services/rails/stripe/inbox.ts'
import { DECLINED } from './cards/setup.ts'

const CARDS = [
  ...Array(5).fill('pm_card_visa'),
  DECLINED,
  DECLINED,
  'pm_card_authenticationRequired',
  'pm_card_pendingRefund',
  'pm_card_refundFail',
]
const UNPAID = ['requires_payment_method', 'requires_action']
const reason = 'Chosen at random'

/** What people do, as `[weight, action]`. Each may be refused, here or at Stripe. */
export function actionsOn(world, random, customerId) {
  const { tw, simulator, account, rows } = world
  async function post(client, path, body) {
    const answer = await client.post(path, body)
    expect(answer.status, `${path} ${JSON.stringify(answer.body)}`).not.toBe(500)
    return answer.body
  }
  /** Acts on one of the objects in such a status, if there is one. */
  const onOne = (list, statuses, act) => async () => {
    const all = await (typeof list === 'string' ? rows(list) : list())
    const item = random.pick(all.filter(({ status }) => !statuses || statuses.includes(status)))
    try {
      if (item) await act(item)
    } catch (error) {
      if (!(error instanceof ApiError)) throw error
    }
  }
  const merchant = (path, body) => post(tw.merchant, path, body)
  const admin = (path, body) => post(tw.admin, `/v1/admin${path}`, { reason, ...body })
  const price = () => ({ amount: `${random.between(5, 40)}`, currency: 'USD' })
  const ofCards = () => account.intents().filter((i) => i.capture_method !== 'manual')
  const shown = new Set()
  /** A customer has the secret of an intent, or the URL of a session, only once it is recorded. */
  const known = (list) => async () => {
    for (const { intentId } of await rows('cardPayments')) shown.add(intentId)
    for (const { sessionId } of await rows('orders')) shown.add(sessionId)
    return list().filter(({ id }) => shown.has(id))
  }

  async function invoice() {
    const kind = random.pick([
      {},
      { customerId },
      { customerId, purpose: 'top_up' },
      { customerId, useBalance: true },
    ])
    const { id } = await merchant('/v1/invoices', { ...price(), ...kind })
    if (!id) return
    const scheduledAt = new Date(tw.now() + 30_000).toISOString()
    const isScheduled = kind.customerId && random.chance(0.2)
    const schedule = isScheduled ? { scheduledAt, paymentMethod: random.pick(CARDS) } : {}
    await merchant(`/v1/invoices/${id}/card-payment`, schedule)
  }
  async function order() {
    await merchant(`/v1/orders/${(await merchant('/v1/orders', price())).id}/pay`)
  }
  async function deliver() {
    for (const event of random.shuffle(simulator.webhooks.held())) {
      if (random.chance(0.3)) simulator.webhooks.drop(event)
      else if (random.chance(0.6)) await simulator.webhooks.deliver(event)
    }
  }
  const click = ({ id }) =>
    post(tw.client(), `/pay/${id}/card/${random.pick(['start', 'start', 'check', 'cancel'])}`)
  const pay = ({ id, status }) =>
    status === 'requires_action'
      ? account.authenticate(id, random.chance(0.7))
      : account.pay(id, random.pick(CARDS))
  const part = (amount) => (random.chance(0.5) ? amount : undefined)
  const refund = ({ id }) => admin(`/invoices/${id}/refunds`, { chain: 'card', amount: part('2') })
  const retry = ({ id }) => admin(`/refunds/${id}/${random.pick(['send', 'cancel'])}`)
  const resolve = ({ id }) =>
    admin(`/exceptions/${id}/resolve`, { action: random.pick(['refund', 'keep']) })
  const cancel = ({ id }) => merchant(`/v1/invoices/${id}/cancel`, { reason })
  const finish = ({ id }) =>
    random.chance(0.6)
      ? merchant(`/v1/orders/${id}/complete`)
      : merchant(`/v1/orders/${id}/fail`, { reason })
  const dispute = ({ id }) =>
    account.dispute(id, { amount: part(200), inquiry: random.chance(0.3) })
  const decide = ({ id }) => account.closeDispute(id, random.pick(['won', 'lost']))
  const unpaidOrders = ['draft/idle', 'draft/failed', 'draft/cancelled']

  return [
    [5, invoice],
    [2, order],
    [5, onOne('invoices', ['created', 'pending'], click)],
    [10, onOne(known(ofCards), UNPAID, pay)],
    [1, onOne('invoices', ['created', 'pending'], cancel)],
    [5, onOne('invoices', ['paid'], refund)],
    [3, onOne('refunds', ['failed', 'awaiting_send'], retry)],
    [1, onOne('exceptions', null, resolve)],
    [3, onOne(ofCards, ['succeeded'], ({ id }) => account.refund(id, part(300)))],
    [2, onOne(account.refunds, ['pending', 'succeeded'], ({ id }) => account.failRefund(id))],
    [2, onOne(account.intents, ['succeeded'], dispute)],
    [2, onOne(account.disputes, null, decide)],
    [1, onOne(account.intents, [...UNPAID, 'requires_capture'], ({ id }) => account.cancel(id))],
    [4, onOne(known(account.sessions), ['open'], pay)],
    [2, onOne('orders', unpaidOrders, ({ id }) => merchant(`/v1/orders/${id}/pay`))],
    [4, onOne('orders', ['in_progress/authorized'], finish)],
    [10, deliver],
    [2, onOne(account.events, null, (event) => simulator.webhooks.deliver(event))],
    [2, () => reconcileWithStripe(tw.context)],
    [4, () => tw.advance(random.pick([2_000, 2_000, 8_000, 9_000]))],
  ]
}
