import fc from 'fast-check'
import { expect, test } from 'vitest'
import { position } from '../../../src/core/invoice/position.ts'
import { freeBaseUnits, priceReturnedNow } from '../../../src/core/invoice/refund-cover.ts'
import { amountToAsk } from '../../../src/core/money.ts'
import { Ratio } from '../../../src/core/ratio.ts'

const DEADLINE = 1_000

const terms = (overrides) => ({
  status: 'pending',
  currency: 'USD',
  amountMinorUnits: 1_000n,
  toleranceBps: 0,
  dustLimit: Ratio.parse('0.01'),
  expiresAt: DEADLINE,
  ...overrides,
})

const units = (amount) => Ratio.parse(amount).floorUnits(6)
const TOKEN = { chain: 'local', tokenAddress: '0xa', decimals: 6, price: Ratio.ONE }

/** Each payment is an amount of a six-decimal dollar token, or that with other fields. */
function cashflowsWith(invoice, ...payments) {
  return {
    terms: terms(invoice),
    payments: payments.map((payment, index) => {
      const [amount, fields] = [payment].flat()
      return {
        ...TOKEN,
        id: `${index}`,
        method: 'crypto',
        state: 'confirming',
        treatment: 'unpriced',
        offered: true,
        quotedBaseUnits: null,
        amountBaseUnits: units(amount),
        blockTimeMs: 0,
        ...fields,
      }
    }),
    refunds: [],
    kept: [],
    disputedMinorUnits: 0n,
    inquiredMinorUnits: 0n,
    fundedMinorUnits: 0n,
  }
}

function summarise(cashflows) {
  const result = position(cashflows)
  const counted = [...result.surplus].filter(([id]) => result.treatments.get(id) === 'counted')
  return {
    ...result,
    treatments: [...result.treatments.values()],
    excess: counted.map(([, { leftBaseUnits }]) => leftBaseUnits).filter(Boolean),
  }
}

const count = (invoice, ...payments) => summarise(cashflowsWith(invoice, ...payments))

/** Adds a completed refund of the invoice, as the server would record it. */
function refund(cashflows, amount, fields?) {
  const payout = {
    ...TOKEN,
    id: `refund ${cashflows.refunds.length}`,
    status: 'sending',
    scope: 'counted',
    amountBaseUnits: units(amount),
    priceReturned: Ratio.ZERO,
    ...fields,
  }
  cashflows.refunds.push({
    ...payout,
    status: 'completed',
    priceReturned: priceReturnedNow(cashflows, payout),
  })
  return summarise(cashflows)
}

const late = { blockTimeMs: DEADLINE + 1 }

test('the tolerance does not let a balance pay for more than it holds', () => {
  const isCovered = (...payments) => count({ toleranceBps: 100 }, ...payments).isCovered
  expect(isCovered(['9.995', { method: 'balance' }])).toBe(false)
  expect(isCovered(['5', { method: 'balance' }], '4.9')).toBe(true)
})

test('a shortfall below the dust limit is forgiven, but dust alone pays nothing', () => {
  expect(count({}, '9.990001').isCovered).toBe(true)
  expect(count({}, '9.99').isCovered).toBe(false)
  expect(count({ amountMinorUnits: 1n }, '0.005').isCovered).toBe(false)
})

test('dust counts only when it completes the invoice', () => {
  expect(count({}, '0.009').treatments).toEqual(['dust'])
  expect(count({}, '0.01').treatments).toEqual(['counted'])
  expect(count({}, '9.995', '0.004', '0.005', '0.005').treatments).toEqual([
    'counted',
    'dust',
    'counted',
    'dust',
  ])
})

test('a payment stamped at the deadline is on time, and one after it is late', () => {
  expect(count({}, ['10', { blockTimeMs: DEADLINE }]).treatments).toEqual(['counted'])
  expect(count({}, ['10', late]).treatments).toEqual(['late'])
})

test('a part payment on time lets the rest come later, but dust on time does not', () => {
  expect(count({}, ['6', late], '4').treatments).toEqual(['counted', 'counted'])
  expect(count({}, '0.001', ['10', late]).treatments).toEqual(['dust', 'late'])
})

test('the excess is the part of each transfer that went past the total', () => {
  expect(count({}, '4', '8', '1').excess).toEqual([2_000_000n, 1_000_000n])
  expect(count({}, '10.009').excess).toEqual([])
})

test('an ended invoice keeps what it had counted, and takes nothing more', () => {
  const result = count({ status: 'cancelled' }, ['4', { treatment: 'counted' }], '6', '0.001')
  expect(result.treatments).toEqual(['counted', 'late', 'dust'])
  expect(result.received.toString()).toBe('4')
})

test('reorged, unpriced and unoffered money counts for nothing', () => {
  const result = count(
    {},
    ['1', { state: 'reorged' }],
    ['2', { price: null }],
    ['3', { offered: false }],
  )
  expect(result.treatments).toEqual(['unpriced', 'unexpected'])
  expect(result.received).toEqual(Ratio.ZERO)
})

test('paying the amount shown completes the invoice, after any part payments at any prices', () => {
  const price = fc
    .tuple(fc.bigInt({ min: 1n, max: 10n ** 7n }), fc.bigInt({ min: 1n, max: 10n ** 4n }))
    .map(([a, b]) => Ratio.of(a, b))
  const part = fc.record({
    price,
    decimals: fc.constantFrom(2, 6, 8, 18),
    percent: fc.bigInt({ min: 1n, max: 99n }),
  })
  fc.assert(
    fc.property(
      fc.bigInt({ min: 1n, max: 10n ** 9n }),
      fc.array(part, { minLength: 1 }),
      (amountMinorUnits, parts) => {
        const payments = []
        const now = () => count({ amountMinorUnits }, ...payments)
        for (const [index, { price, decimals, percent }] of parts.entries()) {
          const asked = amountToAsk(now().total.minus(now().paid), decimals, price)
          const amountBaseUnits =
            index === parts.length - 1 ? asked : ((asked - 1n) * percent) / 100n
          payments.push(['0', { amountBaseUnits, price, decimals, tokenAddress: `0x${decimals}` }])
        }
        expect(now().paid).toEqual(now().total)
      },
    ),
  )
})

test('a refund that leaves the price whole returns excess, and any other returns the price first', () => {
  const after = (paid, amount) => {
    const { priceLeft, excess } = refund(cashflowsWith({ status: 'paid' }, paid), amount)
    return [`${priceLeft}`, excess]
  }
  expect(after('20', '10')).toEqual(['10', []])
  expect(after('20', '4')).toEqual(['10', [units('6')]])
  expect(after('11', '3')).toEqual(['7', [units('1')]])
  expect(after('11', '10')).toEqual(['0', [units('1')]])
})

test('money that comes after a part refund is all excess', () => {
  const cashflows = cashflowsWith({ status: 'paid' }, '10')
  refund(cashflows, '6')
  cashflows.payments.push({ ...cashflows.payments[0], id: 'again', amountBaseUnits: units('5') })
  expect(summarise(cashflows).excess).toEqual([units('5')])
})

test('an asset that was paid at two prices leaves no excess behind a part refund', () => {
  const cashflows = cashflowsWith({ status: 'paid' }, ['2.5', { price: Ratio.of(2n) }], '5')
  expect(refund(cashflows, '3')).toMatchObject({ excess: [], deficit: Ratio.ZERO })
})

test('what was kept of coin stays kept when a reorg merges it', () => {
  const coin = (fields) => ({ tokenAddress: null, ...fields })
  const lost = coin({ state: 'reorged' })
  const cashflows = cashflowsWith(
    { status: 'paid' },
    ['10', lost],
    ['2', lost],
    ['3', lost],
    ['16', coin({})],
  )
  cashflows.kept = [
    { transferId: '1', amountBaseUnits: units('2'), isExcess: true },
    { transferId: '2', amountBaseUnits: units('3'), isExcess: true },
  ]
  expect(summarise(cashflows).excess).toEqual([units('1')])
})

test('taking whatever is free, in any order, never takes more than came, nor leaves a deficit', () => {
  const tokenAddress = fc.constantFrom('0xa', '0xb')
  const price = fc.bigInt({ min: 1n, max: 400n }).map((cents) => Ratio.of(cents, 100n))
  const amountBaseUnits = fc.bigInt({ min: 10n ** 6n, max: 10n ** 7n })
  const payment = fc.record({ tokenAddress, price, amountBaseUnits })
  const draw = fc.record({
    tokenAddress,
    scope: fc.constantFrom('excess', 'counted'),
    percent: fc.constantFrom(30n, 100n),
  })
  fc.assert(
    fc.property(
      fc.array(payment, { minLength: 1 }),
      fc.array(draw, { minLength: 1 }),
      (payments, draws) => {
        const cashflows = cashflowsWith(
          { status: 'paid', forced: true },
          ...payments.map((p) => ['0', p]),
        )
        for (const { percent, ...fields } of draws) {
          const free = freeBaseUnits(cashflows, position(cashflows), { ...TOKEN, ...fields })
          const { deficit, funds } = refund(cashflows, '0', {
            ...fields,
            amountBaseUnits: (free * percent) / 100n,
          })
          expect(funds.overdraft).toEqual(Ratio.ZERO)
          expect(deficit.isBelow(Ratio.parse('0.01'))).toBe(true)
        }
      },
    ),
  )
})

test('returning one of two payments that were each within the tolerance leaves the sale standing', () => {
  const { priceLeft, excess, deficit } = refund(
    cashflowsWith({ status: 'paid', toleranceBps: 100 }, '9.95', '9.95'),
    '9.95',
  )
  expect([`${priceLeft}`, excess, deficit]).toEqual(['199/20', [], Ratio.ZERO])
})

test('what was kept is set aside once, though a reorg and a refund have moved the excess', () => {
  const coin = { tokenAddress: null }
  const cashflows = cashflowsWith({ status: 'paid' }, ['10', { state: 'reorged' }], '10', [
    '15',
    coin,
  ])
  cashflows.kept = [{ transferId: '1', amountBaseUnits: units('10'), isExcess: true }]
  expect(refund(cashflows, '10', { ...coin, scope: 'price' }).excess).toEqual([units('5')])
})

test('a refund returns the price even if its money is lost while it is on its way', () => {
  const { priceLeft, deficit } = refund(
    cashflowsWith({ status: 'paid' }, ['10', { state: 'reorged' }]),
    '10',
  )
  expect([`${priceLeft}`, `${deficit}`]).toEqual(['0', '10'])
})

test('a kept excess that a dispute has turned into the price does not hide coin that comes later', () => {
  const coin = { tokenAddress: null }
  const card = { method: 'card', chain: 'card', tokenAddress: null }
  const cashflows = cashflowsWith({ status: 'paid' }, ['10', card], ['10', coin], ['4', coin])
  cashflows.kept = [{ transferId: '1', amountBaseUnits: units('10'), isExcess: true }]
  cashflows.disputedMinorUnits = units('10')
  expect(summarise(cashflows).excess).toEqual([units('4')])
})

test.each([
  ['4.999667', []],
  ['4.99', [units('0.01')]],
])('when %s of an excess of 5 is kept, only a cent or more is still an excess', (kept, excess) => {
  const cashflows = cashflowsWith({ status: 'paid' }, '10', '5')
  cashflows.kept = [{ transferId: '1', amountBaseUnits: units(kept), isExcess: true }]
  expect(summarise(cashflows).excess).toEqual(excess)
})

test('the part of a cent by which a card was rounded up is received too', () => {
  const card = {
    method: 'card',
    chain: 'card',
    tokenAddress: null,
    decimals: 2,
    amountBaseUnits: 501n,
  }
  expect(count({}, '4.995', ['0', card], '0.995').received).toEqual(Ratio.parse('11'))
})
