import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { emitEvent } from '../../../../src/services/kernel/transition.ts'
import { startReceiver } from '../../../support/receiver.ts'

export const ENDPOINTS = '/v1/webhook-endpoints'

/** A receiver, with the `endpoint` that a merchant has made for it and that endpoint's `path`. */
export async function subscribe(merchant, fields = {}) {
  const receiver = await startReceiver()
  const endpoint = await merchant.ok('POST', ENDPOINTS, { url: receiver.url, ...fields })
  const path = `${ENDPOINTS}/${endpoint.id}`
  /** Oldest first. */
  const attempts = async () =>
    (await merchant.ok('GET', `${path}/attempts?limit=100`)).data.reverse()
  return Object.assign(receiver, { endpoint, path, attempts })
}

/** Emits events that are numbered from 0 in `data.n`, so that a test needs no chain. */
export function emit(tw, { count = 1, type = 'invoice.paid', merchant = tw.merchant } = {}) {
  return inTransaction(tw.context, async (work) => {
    for (let n = 0; n < count; n++) await emitEvent(work, merchant.id, type, { n })
  })
}

export function rowsOf({ context: { db } }, table) {
  return db.sql.select().from(db.tables[table])
}
