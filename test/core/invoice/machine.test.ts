import { describe, expect, test } from 'vitest'
import { Refusal } from '../../../src/core/errors.ts'
import { INVOICE_STATUSES, invoiceMachine } from '../../../src/core/invoice/machine.ts'
import { decide } from '../../../src/core/machine.ts'
import { EVENTS, PAIRS, STATUSES, WHO } from '../../support/invoice-expectations.ts'

const confirmed = { allReceivedIsConfirmed: true }

test('the expectations cover every status and every event in the table', () => {
  expect(STATUSES).toEqual(INVOICE_STATUSES)
  expect(new Set([...EVENTS, 'waive', 'lapse'])).toEqual(
    new Set(invoiceMachine.edges.map(({ on }) => on)),
  )
})

describe.each(PAIRS)('$event on a $status invoice', ({ status, event, to }) => {
  test(to ? `gives ${to}, for ${WHO[event].join(' or ')} only` : 'is refused for everyone', () => {
    for (const by of ['system', 'merchant', 'admin']) {
      const result = decide(invoiceMachine, { from: status, on: event, by, facts: confirmed })
      const allowed = WHO[event].includes(by) ? to : 'forbidden'
      expect(result instanceof Refusal ? result.code : result.to).toBe(
        to ? allowed : 'invalid_transition',
      )
    }
  })
})

test('only the system waives an invoice, and only one that is new and free', () => {
  const waive = (from, by, isFree) =>
    decide(invoiceMachine, { from, on: 'waive', by, facts: { isFree } })
  expect(STATUSES.filter((from) => waive(from, 'system', true).to === 'paid')).toEqual(['created'])
  expect(waive('created', 'system', false).code).toBe('invalid_transition')
  expect(waive('created', 'admin', true).code).toBe('forbidden')
})

test('only the system lets an invoice lapse, and only one that is partly paid', () => {
  const lapse = (from, by) => decide(invoiceMachine, { from, on: 'lapse', by, facts: {} })
  expect(STATUSES.filter((from) => lapse(from, 'system').to === 'cancelled')).toEqual(['partial'])
  expect(lapse('partial', 'admin').code).toBe('forbidden')
})

test('force-completion waits until what was received is confirmed', () => {
  const facts = { allReceivedIsConfirmed: false }
  const result = decide(invoiceMachine, {
    from: 'partial',
    on: 'force_complete',
    by: 'admin',
    facts,
  })
  expect(result).toMatchObject({
    code: 'invalid_transition',
    message: 'Cannot force-complete this invoice: the money received is not confirmed yet.',
  })
})
