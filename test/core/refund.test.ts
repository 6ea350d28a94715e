import { expect, test } from 'vitest'
import { Refusal } from '../../src/core/errors.ts'
import { decide } from '../../src/core/machine.ts'
import { REFUND_STATUSES, refundMachine } from '../../src/core/refund.ts'

const WHO = {
  claim: ['customer'],
  redirect: ['admin'],
  send: ['admin'],
  complete: ['system'],
  fail: ['system', 'admin'],
  cancel: ['system', 'admin'],
  reorg: ['system'],
  bounce: ['system'],
}

const EXPECTED = {
  awaiting_destination: { claim: 'awaiting_send', redirect: 'awaiting_send', cancel: 'canceled' },
  awaiting_send: { redirect: 'awaiting_send', send: 'sending', cancel: 'canceled' },
  sending: { complete: 'completed', fail: 'failed' },
  completed: { reorg: 'sending', bounce: 'failed' },
  failed: { redirect: 'awaiting_send', send: 'sending', cancel: 'canceled' },
  canceled: {},
}

const PAIRS = Object.entries(EXPECTED).flatMap(([status, edges]) =>
  Object.keys(WHO).map((event) => {
    const to = edges[event]
    const outcome = to ? `gives ${to}, for ${WHO[event].join(' or ')} only` : 'is refused for all'
    return [event, status, outcome, to]
  }),
)

const facts = { uncovered: undefined, isInFlight: false }

test('the expectations cover every status and every event in the table', () => {
  expect(Object.keys(EXPECTED)).toEqual(REFUND_STATUSES)
  expect(new Set(Object.keys(WHO))).toEqual(new Set(refundMachine.edges.map(({ on }) => on)))
})

test.each(PAIRS)('%s on a refund that is %s %s', (on, from, _, to) => {
  for (const by of ['system', 'merchant', 'admin', 'customer']) {
    const result = decide(refundMachine, { from, on, by, facts })
    const allowed = WHO[on].includes(by) ? to : 'forbidden'
    expect(result instanceof Refusal ? result.code : result.to).toBe(
      to ? allowed : 'invalid_transition',
    )
  }
})

test.each(['awaiting_send', 'failed'])(
  'one that is %s is sent from confirmed money only',
  (from) => {
    const attempt = {
      from,
      on: 'send',
      by: 'admin',
      facts: { ...facts, uncovered: 'the money to return is not confirmed' },
    }
    expect(decide(refundMachine, attempt).message).toBe(
      'Cannot send this refund: the money to return is not confirmed.',
    )
  },
)

test.each(WHO.fail)('the %s cannot fail a refund that the operator wallet may yet pay', (by) => {
  const attempt = { from: 'sending', on: 'fail', by, facts: { ...facts, isInFlight: true } }
  expect(decide(refundMachine, attempt).message).toBe(
    'Cannot fail this refund: the server has sent it, and it may still arrive.',
  )
})
