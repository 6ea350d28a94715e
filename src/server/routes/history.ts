import type { Principal } from '../../core/actor.ts'
import type { Context } from '../../services/kernel/context.ts'
import { readHistory } from '../../services/kernel/transition.ts'
import { historyRow, pageOf } from '../schemas/common.ts'
import { type Route, route } from './route.ts'

/** The history of anything with a lifecycle. `read` refuses a caller who may not see the object. */
export function historyRoute(
  subject: 'Invoice' | 'Refund' | 'Order',
  roles: Route['roles'],
  read: (context: Context, id: string, principal: Principal) => Promise<unknown>,
): Route {
  const noun = subject.toLowerCase()
  return route({
    method: 'get',
    path: `/v1/${noun}s/{id}/history`,
    name: `get${subject}History`,
    summary: `Read the ${noun}'s history, oldest first`,
    roles,
    response: pageOf(historyRow),
    async handle({ context, principal, id }) {
      await read(context, id, principal)
      return { data: await readHistory(context.db, id), nextCursor: null }
    },
  })
}
