import { afterAll, beforeAll, expect, test } from 'vitest'
import { openMachine } from './machine.ts'
import { simulate } from './simulate.ts'

/** The last is the first seed in which too much is refunded. */
const SEEDS = [...Array.from({ length: 79 }, (_, index) => index + 1), 94]

const STUCK_MS = 480_000

let machine = null
beforeAll(async () => {
  machine = await openMachine()
})
afterAll(() => machine.close())

test(`${SEEDS.length} seeds end as the model says`, { timeout: STUCK_MS }, async () => {
  const invoices = []
  for (const seed of SEEDS) {
    const result = await simulate(machine, seed)
    expect(result.problems, `Replay with: npm run simulate -- --seed ${seed}`).toEqual([])
    invoices.push(...result.invoices)
  }

  // A simulation in which little happens would pass too.
  const reached = invoices.flatMap((invoice) => [
    invoice.status,
    `${invoice.status} ${invoice.purpose} in ${invoice.currency}`,
    invoice.forced && 'forced',
    invoice.replaces && 'replacement',
    ...invoice.refunds.map(({ method, status }) => `${method} refund ${status}`),
    ...invoice.exceptions.flatMap(({ kind, resolution }) => [kind, resolution]),
    ...invoice.transfers.map(({ status, txHash }) => (txHash ? status : 'found by balance')),
  ])
  expect([...new Set(reached)]).toEqual(
    expect.arrayContaining([
      ...['paid', 'partial', 'expired', 'cancelled', 'reorged', 'ignored', 'found by balance'],
      ...['refunded', 'forced', 'replacement', 'paid top_up in USD', 'paid sale in EUR'],
      ...['crypto refund completed', 'card refund completed', 'balance refund completed'],
      ...['crypto refund failed', 'card refund failed', 'crypto refund canceled'],
      ...['overpaid', 'late_payment', 'refund_due', 'reorg_after_paid', 'dispute', 'over_refunded'],
      ...['cleared', 'refunded', 'credited', 'kept', 'accepted'],
    ]),
  )
})

test('a seed plays out the same way every time, cards included', async () => {
  async function story() {
    const lines = []
    const { invoices } = await simulate(machine, 21, (line) => lines.push(line))
    return {
      // Ids are random, as are the hashes of sweeps that name them. Neither bears on what happens.
      lines: lines.map((line) => line.replace(/[a-z]+_\w{24,}|0x\w{64}/g, 'id')),
      ends: invoices.map(({ path, transfers }) => [path, transfers.map((t) => t.txHash)]),
    }
  }
  const first = await story()
  expect(first.lines).toContainEqual(expect.stringContaining('by card: succeeded'))
  expect(await story()).toEqual(first)
})
