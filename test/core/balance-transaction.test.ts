import { expect, test } from 'vitest'
import { TRANSACTION_STATUSES, transactionMachine } from '../../src/core/balance-transaction.ts'
import { Refusal } from '../../src/core/errors.ts'
import { decide } from '../../src/core/machine.ts'

const EVENTS = ['complete', 'fail', 'cancel', 'refund']

const EXPECTED = {
  pending: { complete: 'completed', fail: 'failed', cancel: 'canceled' },
  completed: { refund: 'refunded' },
  failed: {},
  canceled: {},
  refunded: {},
}

const PAIRS = Object.entries(EXPECTED).flatMap(([from, edges]) =>
  EVENTS.map((on) => [on, from, edges[on] ? `gives ${edges[on]}` : 'is refused', edges[on]]),
)

test('the expectations cover every status and every event in the table', () => {
  expect(Object.keys(EXPECTED)).toEqual(TRANSACTION_STATUSES)
  expect(new Set(EVENTS)).toEqual(new Set(transactionMachine.edges.map(({ on }) => on)))
})

test.each(PAIRS)('%s on a transaction that is %s %s', (on, from, _, to) => {
  for (const by of ['system', 'merchant', 'admin', 'customer']) {
    const result = decide(transactionMachine, { from, on, by, facts: undefined })
    const allowed = by === 'system' ? to : 'forbidden'
    expect(result instanceof Refusal ? result.code : result.to).toBe(
      to ? allowed : 'invalid_transition',
    )
  }
})
