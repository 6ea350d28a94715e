import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { COLUMNS } from '../../../../src/services/back-office/import/cells.ts'
import { importSubscribers } from '../../../../src/services/back-office/import/subscribers.ts'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { createPlan } from '../../../../src/services/rails/stripe/subscriptions/plans.ts'
import { startTillwatch } from '../../../support/server.ts'
import { scratchFolder } from '../../../support/storage.ts'

export const END = '2099-04-30T12:00:00Z'
export const HEADER = COLUMNS.join()

export const csv = (...rows) => [HEADER, ...rows, ''].join('\n')

export const paying = (name, subscription = `sub_${name}`) =>
  `${name},${name}@example.com,active,PRO,cus_${name},${subscription},price_pro,${END}`

export const problemsOf = ({ problems }) =>
  problems.map(({ line, message }) => `${line}: ${message}`)

/** A server whose merchant has the plans PRO and EXPERT. */
export async function startImporting(database) {
  const tw = await startTillwatch({ database })
  const merchantId = tw.merchant.id
  const plans = {}
  for (const role of ['PRO', 'EXPERT']) {
    const plan = { name: role, role, stripePriceId: `price_${role.toLowerCase()}`, price: null }
    plans[role] = await inTransaction(tw.context, (work) => createPlan(work, merchantId, plan))
  }
  const folder = scratchFolder()
  const notices = []
  let files = 0

  function save(content) {
    const path = join(folder, `users-${files++}`)
    writeFileSync(path, content)
    return path
  }

  function run(content, options) {
    const request = { path: save(content), merchantId, notify: (text) => notices.push(text) }
    return importSubscribers(tw.context, { ...request, onProgress() {}, ...options })
  }

  const rows = (table) => tw.context.db.sql.select().from(tw.context.db.tables[table])

  /** Each customer with their subscriber row, by reference. */
  async function stored() {
    const subscribers = new Map((await rows('subscribers')).map((row) => [row.id, row]))
    return Object.fromEntries(
      (await rows('customers')).map((row) => [
        row.reference,
        { ...row, ...subscribers.get(row.id) },
      ]),
    )
  }

  return { tw, plans, notices, save, run, rows, stored }
}
