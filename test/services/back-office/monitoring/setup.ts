import { SYSTEM } from '../../../../src/core/actor.ts'
import { newId } from '../../../../src/core/ids.ts'
import { Ratio } from '../../../../src/core/ratio.ts'
import { insertRow } from '../../../../src/db/queries/rows.ts'
import { checkAlerts } from '../../../../src/services/back-office/monitoring/check.ts'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { createInvoice, draftInvoice } from '../../../../src/services/payments/invoices/create.ts'
import { lockRecord } from '../../../../src/services/payments/records/invoice.ts'
import { transitionInvoice } from '../../../../src/services/payments/settlement/settle.ts'
import { startWithStripe } from '../../../support/cards.ts'

export const MINUTE = 60_000
export const HOUR = 60 * MINUTE
export const DAY = 24 * HOUR

export const PAID = 'open cover confirm'
export const UNVIEWED = 'expire'
export const ABANDONED = 'open expire'

/** Checks the alerts as a worker does, and reads those of a kind. */
export function alertsOf(tw) {
  const list = async (query = '') => (await tw.admin.ok('GET', `/v1/admin/alerts?${query}`)).data
  async function firing(kind) {
    await checkAlerts(tw.context)
    const failure = tw.logs.find(({ msg }) => msg === 'Cannot check an alert')
    if (failure) throw new Error(JSON.stringify(failure))
    return (await list('status=firing')).filter((alert) => alert.kind === kind)
  }
  return {
    list,
    firing,
    /** What fires once a cause that has gone has stayed away for long enough. */
    async onceCalm(kind, ms = 5 * MINUTE) {
      await firing(kind)
      await tw.advance(ms)
      return firing(kind)
    },
  }
}

/** A server whose clock moves only with the test, and whose invoices can be walked along any edges. */
export async function startShop({ monitoring, ...settings } = {}) {
  const world = await startWithStripe({
    ...settings,
    monitoring: { minimumSample: 4, ...monitoring },
  })
  const { tw, account } = world
  let now = tw.now()
  tw.now = () => now
  tw.context.clock = tw.now
  tw.advance = (ms) => {
    now += ms
  }

  /** Takes edges such as `open cover confirm`. A confirmation has an on-chain transfer behind it. */
  function walk(ids, events) {
    return inTransaction(tw.context, async (work) => {
      for (const id of ids) {
        for (const on of events.split(' ').filter(Boolean)) {
          const actor = /cancel|force|refund/.test(on) ? { role: 'admin', id: tw.admin.id } : SYSTEM
          await transitionInvoice(work, await lockRecord(work.tx, id), {
            on,
            actor,
            reason: 'Test',
          })
          if (on === 'confirm') await insertRow(work.tx, 'transfers', transferTo(id, now))
        }
      }
    })
  }

  async function add(count, events = '', { merchant = tw.merchant, ...fields } = {}) {
    const input = { amount: '10.00', currency: 'USD', expiresInSeconds: 30 * 86_400, ...fields }
    const ids = []
    for (let made = 0; made < count; made++) {
      const draft = await draftInvoice(tw.context, merchant.id, input)
      const by = { role: 'merchant', id: merchant.id }
      ids.push((await inTransaction(tw.context, (work) => createInvoice(work, by, draft))).id)
    }
    await walk(ids, events)
    return ids
  }

  return {
    ...world,
    ...alertsOf(tw),
    add,
    walk,
    async addConfirmedIn(count, ms) {
      const ids = await add(count, 'open cover')
      tw.advance(ms)
      await walk(ids, 'confirm')
    },
    async addMerchant() {
      const merchant = await tw.addMerchant()
      const { secretKey, publishableKey, webhookSecret } = account
      await merchant.ok('PUT', '/v1/stripe-account', { secretKey, publishableKey, webhookSecret })
      return merchant
    },
  }
}

function transferTo(invoiceId, now) {
  return {
    id: newId('trf'),
    invoiceId,
    position: 0,
    chain: 'local',
    asset: 'USDC',
    decimals: 6,
    identity: 'only',
    amountBaseUnits: 10_000_000n,
    price: Ratio.ONE,
    blockNumber: 1,
    blockHash: '0x',
    blockTimeMs: now,
    state: 'confirmed',
    treatment: 'counted',
    lostAfterPaid: false,
    isSwept: true,
    createdAt: now,
    firstConfirmedAt: now,
  }
}
