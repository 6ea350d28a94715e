import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseConfig } from '../src/cli/config/load.ts'
import { openInstall } from '../src/cli/install.ts'
import { createMerchant } from '../src/services/accounts/merchants.ts'
import { COLUMNS } from '../src/services/back-office/import/cells.ts'
import { importSubscribers } from '../src/services/back-office/import/subscribers.ts'
import { inTransaction } from '../src/services/kernel/context.ts'
import { createPlan } from '../src/services/rails/stripe/subscriptions/plans.ts'
import { judge, median, mustEqual, show, timeMs } from './figures.ts'

const ROUNDS = 3
const PLAN = { name: 'Pro', role: 'PRO', stripePriceId: 'price_pro', price: null }

/** Half pay, a quarter are on a trial and a quarter have expired. The ids are in no order. */
function csvOf(count) {
  const rows = Array.from({ length: count }, (_, index) => {
    const key = (Math.imul(index, 2654435761) >>> 0).toString(16).padStart(14, '0')
    const paying = `active,PRO,cus_${key},sub_${key},price_pro,2099-01-31T12:00:00Z`
    const rest = [paying, paying, 'trialing,PRO,,,,4073544000', `expired,BASIC,cus_${key},,,`]
    return `user-${key},${key}@example.com,${rest[index % 4]}`
  })
  return [COLUMNS.join(), ...rows].join('\n')
}

/** Imports into a new SQLite install, and then once more. */
async function measure(count) {
  const directory = mkdtempSync(join(tmpdir(), 'tillwatch-bench-'))
  const settings = { database: 'tillwatch.db', rates: { providers: [] } }
  const { context, close } = await openInstall(parseConfig(settings, directory))
  try {
    const merchantId = await inTransaction(context, async (work) => {
      const { id } = await createMerchant(work, { name: 'Bench', treasury: `0x${'7e'.repeat(20)}` })
      await createPlan(work, id, PLAN)
      return id
    })
    const path = join(directory, 'users.csv')
    writeFileSync(path, csvOf(count))
    let checkedAt = 0
    const onProgress = (phase) => {
      if (phase === 'Checked') checkedAt = performance.now()
    }
    const run = (outcome) => async () => {
      const request = { path, merchantId, notify: console.error, onProgress }
      mustEqual(outcome, (await importSubscribers(context, request))[outcome], count)
    }
    const total = await timeMs(run('created'))
    const writing = performance.now() - checkedAt
    return { total, writing, repeat: await timeMs(run('unchanged')) }
  } finally {
    await close()
    rmSync(directory, { recursive: true })
  }
}

export async function importRows() {
  // A cold start would slow the small run, and so flatter the ratio.
  await measure(10_000)
  const [small, large] = [[], []]
  for (let round = 0; round < ROUNDS; round++) {
    small.push(await measure(10_000))
    large.push(await measure(100_000))
  }
  const ms = (runs, part) => Math.round(median(runs.map((run) => run[part])))
  const ratio = ms(large, 'total') / ms(small, 'total')
  show('10,000 rows', `${ms(small, 'total')} ms`)
  show('100,000 rows', `${ms(large, 'total')} ms`)
  judge('The one against the other', `${ratio.toFixed(1)}x`, 'at most 12x', ratio <= 12)
  show('Of the 100,000, holding the write lock', `${ms(large, 'writing')} ms`)
  show('The same file again, which takes no lock', `${ms(large, 'repeat')} ms`)
}
