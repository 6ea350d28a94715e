import { expect, test } from 'vitest'
import { Refusal } from '../../src/core/errors.ts'
import { decide } from '../../src/core/machine.ts'
import { ORDER_PAIRS, orderMachine } from '../../src/core/order.ts'

const WHO = {
  pay: 'merchant',
  waive: 'merchant',
  complete: 'merchant',
  fail: 'merchant',
  decline: 'system',
  abandon: 'system',
  authorize: 'system',
  capture: 'system',
  release: 'system',
}

const PAYABLE = { pay: 'draft/awaiting_payment', waive: 'in_progress/paid' }
const ON_THE_PAGE = { abandon: 'draft/cancelled', authorize: 'in_progress/authorized' }

const EXPECTED = {
  'draft/idle': PAYABLE,
  'draft/awaiting_payment': { ...ON_THE_PAGE, decline: 'draft/failed' },
  'draft/failed': { ...PAYABLE, ...ON_THE_PAGE },
  'draft/cancelled': PAYABLE,
  'in_progress/authorized': {
    complete: 'completed/authorized',
    fail: 'failed/authorized',
    release: 'failed/cancelled',
  },
  'in_progress/paid': { complete: 'completed/paid', fail: 'failed/paid' },
  'completed/authorized': { capture: 'completed/paid', release: 'completed/failed' },
  'completed/paid': {},
  'completed/failed': {},
  'failed/authorized': { release: 'failed/cancelled' },
  'failed/paid': {},
  'failed/cancelled': {},
}

const PAIRS = Object.entries(EXPECTED).flatMap(([from, edges]) =>
  Object.keys(WHO).map((on) => [
    on,
    from,
    edges[on] ? `gives ${edges[on]}` : 'is refused',
    edges[on],
  ]),
)

test('the expectations cover every status and every event in the table', () => {
  expect(new Set(Object.keys(EXPECTED))).toEqual(new Set(ORDER_PAIRS))
  expect(new Set(Object.keys(WHO))).toEqual(new Set(orderMachine.edges.map(({ on }) => on)))
})

test.each(PAIRS)('%s on an order that is %s %s', (on, from, _, to) => {
  for (const by of ['system', 'merchant', 'admin', 'customer']) {
    const result = decide(orderMachine, { from, on, by, facts: { isFree: on === 'waive' } })
    const allowed = by === WHO[on] ? to : 'forbidden'
    expect(result instanceof Refusal ? result.code : result.to).toBe(
      to ? allowed : 'invalid_transition',
    )
  }
})

test.each([
  ['pay', true, 'it is free'],
  ['waive', false, 'it is not free'],
])('%s is refused when being free is %s', (on, isFree, cause) => {
  const attempt = { from: 'draft/idle', on, by: 'merchant', facts: { isFree } }
  expect(decide(orderMachine, attempt).message).toContain(cause)
})
