import { expect, test } from 'vitest'
import { startStripe } from '../../support/stripe.ts'
import { eventTypes, TEN_DOLLARS } from './fixtures.ts'

async function withIntent() {
  const started = await startStripe()
  const { id } = await started.stripe.paymentIntents.create(TEN_DOLLARS)
  return { ...started, id }
}

test.each([
  ['pm_card_visa_chargeDeclined', 'card_declined', 'generic_decline'],
  ['pm_card_visa_chargeDeclinedInsufficientFunds', 'card_declined', 'insufficient_funds'],
  ['pm_card_chargeDeclinedExpiredCard', 'expired_card', 'expired_card'],
  ['pm_card_authenticationRequired', 'authentication_required', 'authentication_required'],
])(
  'off-session, %s fails with %s and the intent can still be paid',
  async (payment_method, code, decline_code) => {
    const { account, stripe, id } = await withIntent()
    await expect(
      stripe.paymentIntents.confirm(id, { payment_method, off_session: true }),
    ).rejects.toMatchObject({
      type: 'StripeCardError',
      code,
      decline_code,
      payment_intent: { status: 'requires_payment_method', last_payment_error: { code } },
    })
    account.pay(id, '4242 4242 4242 4242')
    expect(await stripe.paymentIntents.retrieve(id, { expand: ['latest_charge'] })).toMatchObject({
      status: 'succeeded',
      amount_received: 1000,
      last_payment_error: null,
      latest_charge: { captured: true, disputed: false },
    })
    expect(eventTypes(account)).toEqual([
      'payment_intent.created',
      'charge.failed',
      'payment_intent.payment_failed',
      'charge.succeeded',
      'payment_intent.succeeded',
    ])
  },
)

test('3-D Secure charges nothing until it is passed', async () => {
  const { account, id } = await withIntent()
  expect(account.pay(id, '4000002760003184').status).toBe('requires_action')
  expect(account.authenticate(id, false).last_payment_error.code).toBe(
    'payment_intent_authentication_failure',
  )
  expect(account.charges()).toEqual([])
  account.pay(id, '4000002760003184')
  expect(account.authenticate(id).status).toBe('succeeded')
})

test('an amount can change until the intent is paid, and then nothing can', async () => {
  const { account, stripe, id } = await withIntent()
  await stripe.paymentIntents.update(id, { amount: 700 })
  expect(account.pay(id).amount_received).toBe(700)
  const refusal = {
    code: 'payment_intent_unexpected_state',
    payment_intent: { status: 'succeeded' },
  }
  await expect(stripe.paymentIntents.update(id, { amount: 800 })).rejects.toMatchObject(refusal)
  await expect(stripe.paymentIntents.cancel(id)).rejects.toMatchObject(refusal)
  expect(() => account.pay(id)).toThrow('status of succeeded')
})

test('a cancelled intent cannot be paid', async () => {
  const { account, stripe, id } = await withIntent()
  await stripe.paymentIntents.cancel(id)
  expect(() => account.pay(id)).toThrow('status of canceled')
})

test('refunds never exceed the charge, and a failed one can be made again', async () => {
  const { account, stripe, id } = await withIntent()
  const refund = (amount) => stripe.refunds.create({ payment_intent: id, amount })
  await expect(refund()).rejects.toThrow('does not have a successful charge')
  account.pay(id)
  const first = await refund(400)
  account.startRefundsPending()
  await expect(refund(601)).rejects.toThrow('unrefunded amount on charge ($6.00)')
  const rest = account.refund(id)
  expect(rest).toMatchObject({ amount: 600, status: 'pending' })
  await expect(refund(1)).rejects.toMatchObject({ code: 'charge_already_refunded' })
  account.settleRefund(rest.id)
  account.failRefund(first.id)
  await refund()

  expect(
    await stripe.refunds.list({ payment_intent: id, limit: 2 }).autoPagingToArray({ limit: 9 }),
  ).toMatchObject([
    { amount: 400, status: 'pending' },
    { amount: 600, status: 'succeeded' },
    { amount: 400, status: 'failed' },
  ])
  expect(eventTypes(account).filter((type) => type === 'charge.refunded')).toHaveLength(3)
  expect(eventTypes(account)).toContain('refund.failed')
})

test.each([
  ['4000000000007726', 'pending', 'succeeded'],
  ['4000000000005126', 'succeeded', 'failed'],
])('a refund to %s starts %s and ends %s', async (card, first, last) => {
  const { simulator, account, id } = await withIntent()
  account.pay(id, card)
  expect(account.refund(id).status).toBe(first)
  simulator.advance(60_000)
  expect(account.refunds()).toMatchObject([{ status: last }])
})

test('an inquiry takes nothing, a chargeback takes its amount and a fee, and a win gives it back', async () => {
  const { account, stripe, id } = await withIntent()
  account.setPricing({ dispute: 1500 })
  account.pay(id)
  account.dispute(id, { amount: 600, inquiry: true })
  account.refund(id, 100)
  expect(account.escalateInquiry(id).status).toBe('needs_response')
  expect(() => account.refund(id, 100)).toThrow('charged back')
  expect(() => account.dispute(id, { amount: 401 })).toThrow('not in dispute already')
  account.closeDispute(id, 'won')
  expect(eventTypes(account).slice(-2)).toEqual([
    'charge.dispute.funds_reinstated',
    'charge.dispute.closed',
  ])
  expect((await stripe.disputes.list({ payment_intent: id })).data).toMatchObject([
    { status: 'won', balance_transactions: [{ net: -2100 }, { net: 600 }] },
  ])
  expect(account.refund(id).amount).toBe(900)
})

test('the dispute card pays, is disputed, and cannot be refunded', async () => {
  const { account, stripe, id } = await withIntent()
  account.pay(id, '4000000000000259')
  expect(account.events().at(-1)).toMatchObject({
    type: 'charge.dispute.created',
    data: { object: { payment_intent: id, amount: 1000 } },
  })
  await expect(stripe.refunds.create({ payment_intent: id })).rejects.toMatchObject({
    code: 'charge_disputed',
  })
})
