import { Refusal } from '../../core/errors.ts'
import { allows, type DashboardRole, type Permission, whoCan } from '../../core/permissions.ts'
import type { Route } from '../../server/routes/route.ts'
import type { RouteRequest } from '../../server/run-route.ts'
import { lockRecord } from '../../services/payments/records/invoice.ts'

/** Staff may make these changes. Any other, including one that is added later, needs `manage`. */
const SELLING = ['createInvoice', 'cancelInvoice', 'createPaymentLink', 'updatePaymentLink']

export function requirePermission(role: DashboardRole, permission: Permission): void {
  if (!allows(role, permission)) throw new Refusal('forbidden', whoCan(permission, role))
}

export function permissionFor({ method, name, roles }: Route): Permission {
  if (!roles.includes('merchant')) return 'admin'
  if (method === 'get') return 'look'
  return SELLING.includes(name) ? 'sell' : 'manage'
}

/** Cancelling a part-paid invoice opens a refund. It is checked under the lock, as money may just have come. */
export function preconditionFor(
  role: DashboardRole,
  route: Route,
  { id, principal }: Pick<RouteRequest, 'id' | 'principal'>,
): RouteRequest['precondition'] {
  if (route.name !== 'cancelInvoice' || allows(role, 'manage')) return undefined
  return async ({ tx }) => {
    const { invoice } = await lockRecord(tx, id, principal)
    if (invoice.status !== 'partial') return
    const cause = 'Part of this invoice is paid, so cancelling it opens a refund.'
    throw new Refusal('forbidden', `${cause} ${whoCan('manage', role)}`)
  }
}

/** Reads an answer of the API. Whoever holds a refund's claim link can take its money. */
export function readAnswer(role: DashboardRole, json: string): unknown {
  if (allows(role, 'manage')) return JSON.parse(json)
  return JSON.parse(json, (key, value) => (key === 'claimUrl' ? null : value))
}
