import { findRow } from '../../db/queries/rows.ts'
import {
  type CheckOptions,
  examineAbandoned,
  refuseIfAbandonedPaid,
} from '../../services/payments/refunds/abandoned.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { type Route, route } from './route.ts'

/**
 * A route that moves or frees the money of the invoice, refund or exception in its path. Its
 * `commit` refuses while a transaction that was given up on has paid out some of that money.
 */
export function moneyRoute<Query, Body, Result>({
  purpose: purposeOf,
  ...definition
}: Route<Query, Body, Result> & { purpose?: (body: Body) => CheckOptions }): Route {
  return route<Query, Body, Result>({
    ...definition,
    handle: (call) =>
      definition.handle({
        ...call,
        async commit(change) {
          const invoiceId = await invoiceIdOf(call.context, call.id)
          // The route says what it is that does not exist.
          if (!invoiceId) return call.commit(change)
          const purpose = purposeOf?.(call.body)
          const examined = await examineAbandoned(call.context, invoiceId, purpose)
          return call.commit(async (work) => {
            await refuseIfAbandonedPaid(work, examined, purpose)
            return change(work)
          })
        },
      }),
  })
}

async function invoiceIdOf({ db }: AppContext, id: string): Promise<string | undefined> {
  const part = (await findRow(db, 'refunds', id)) ?? (await findRow(db, 'exceptions', id))
  return part ? part.invoiceId : (await findRow(db, 'invoices', id))?.id
}
