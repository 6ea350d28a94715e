import type { Principal } from '../../../../core/actor.ts'
import { cardObstacle } from '../../../../core/card/amounts.ts'
import { formatMoney, parseMoney } from '../../../../core/currencies.ts'
import { invalidField, Refusal } from '../../../../core/errors.ts'
import { newId } from '../../../../core/ids.ts'
import { isUnpaid } from '../../../../core/order.ts'
import type { Session } from '../../../../db/database.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../../../db/queries/paging.ts'
import { findRow, lockRow } from '../../../../db/queries/rows.ts'
import { namedCustomer } from '../../../accounts/customers.ts'
import type { Work } from '../../../kernel/context.ts'
import { amend, beginLifecycle } from '../../../kernel/transition.ts'
import { FIRST_CHECK_MS, scheduleSync } from '../sync.ts'
import {
  type Order,
  type OrderView,
  orderLifecycle,
  ownedBy,
  presentOrder,
  transitionOrder,
} from './order.ts'

type Details = Pick<
  Order,
  'reference' | 'description' | 'customerId' | 'customerEmail' | 'successUrl' | 'cancelUrl'
>

export type OrderInput = Partial<Details> & {
  amount: string
  currency: string
  metadata?: Record<string, unknown> | null
}

const NO_DETAILS: Details = {
  reference: null,
  description: null,
  customerId: null,
  customerEmail: null,
  successUrl: null,
  cancelUrl: null,
}
const NO_PAYMENT = {
  intentId: null,
  sessionId: null,
  paymentUrl: null,
  paymentStartedAt: null,
  holdEndsAt: null,
  error: null,
  checkAt: null,
}

export async function createOrder(
  work: Work,
  actor: Principal,
  input: OrderInput,
): Promise<OrderView> {
  const own = {
    id: newId('ord'),
    merchantId: actor.id,
    keyRound: 0,
    createdAt: work.now,
    metadata: {},
  }
  const fields = {
    ...own,
    ...NO_DETAILS,
    ...NO_PAYMENT,
    ...(await checked(work.tx, actor.id, input)),
  }
  return beginLifecycle(work, orderLifecycle, fields, {
    actor,
    reason: 'Created',
    follow: async (order) => presentOrder(order),
  })
}

export async function editOrder(
  work: Work,
  actor: Principal,
  id: string,
  input: Partial<OrderInput>,
): Promise<OrderView> {
  const order = ownedBy(actor.id, await lockRow(work.tx, 'orders', id))
  if (!isUnpaid(order.status) || order.sessionId) {
    throw new Refusal(
      'conflict',
      `Cannot edit this order: it is ${order.status}, so a payment is or was under way.`,
    )
  }
  const price = {
    amount: formatMoney(order.amountMinorUnits, order.currency),
    currency: order.currency,
  }
  return presentOrder(
    await amend(work, 'orders', order, await checked(work.tx, actor.id, { ...price, ...input })),
  )
}

/** The merchant says how the work went. A job then captures the hold, or releases it. */
export async function finishOrder(
  work: Work,
  actor: Principal,
  id: string,
  { on, reason }: { on: 'complete' | 'fail'; reason: string },
): Promise<OrderView> {
  const order = ownedBy(actor.id, await lockRow(work.tx, 'orders', id))
  const changes = { checkAt: order.intentId ? work.now + FIRST_CHECK_MS : null }
  const finished = await transitionOrder(work, order, { on, actor, reason, changes })
  if (order.intentId) await scheduleSync(work, 'orders', id)
  return presentOrder(finished)
}

export async function readOrder(
  session: Session,
  merchantId: string,
  id: string,
): Promise<OrderView> {
  return presentOrder(ownedBy(merchantId, await findRow(session, 'orders', id)))
}

export async function listOrders(
  session: Session,
  merchantId: string,
  page: PageRequest,
): Promise<Page<OrderView>> {
  return mapPage(
    await pageOf(session, 'orders', page, [
      equalIfGiven(session.tables.orders.merchantId, merchantId),
    ]),
    presentOrder,
  )
}

async function checked(
  session: Session,
  merchantId: string,
  { amount, metadata, ...rest }: OrderInput,
): Promise<Partial<Order> & Pick<Order, 'amountMinorUnits' | 'currency'>> {
  const amountMinorUnits = parseMoney(amount, rest.currency)
  const obstacle = amountMinorUnits > 0n && cardObstacle(amountMinorUnits, rest.currency)
  if (obstacle) throw invalidField('amount', `cannot be held: ${obstacle}`)
  if (rest.customerId) await namedCustomer(session, { id: rest.customerId, merchantId })
  return { ...rest, amountMinorUnits, ...(metadata !== undefined && { metadata: metadata ?? {} }) }
}
