import { z } from 'zod'
import { type Endpoint, endpoint } from '../api/endpoint.ts'
import { PAGING, page } from '../api/paging.ts'
import { integer, metadata, text, webUrl } from '../api/params.ts'
import { type Account, type Checkout, stripeId } from '../model/account.ts'
import { ApiError, find } from '../model/errors.ts'
import type { Session } from '../model/objects.ts'
import { contentsOf, PURCHASE } from '../resources/checkout-contents.ts'
import { customerId } from '../resources/customers.ts'
import { METHOD_TYPES } from '../resources/payment-intents.ts'
import { expireSession } from './lifecycle.ts'

const PATH = '/v1/checkout/sessions'
const MIN_LIFE_SECONDS = 30 * 60
const MAX_LIFE_SECONDS = 24 * 3600

const CREATE = {
  ...PURCHASE,
  ui_mode: z.literal('hosted_page').default('hosted_page'),
  allowed_payment_method_types: METHOD_TYPES,
  metadata: metadata.default({}),
  customer: text.optional(),
  customer_email: z.email().optional(),
  client_reference_id: text.max(200).optional(),
  expires_at: integer.optional(),
  success_url: webUrl,
  cancel_url: webUrl.optional(),
}
type CreateParams = z.output<z.ZodObject<typeof CREATE>>

const FILTERS = ['customer', 'payment_intent', 'status', 'subscription'] as const
const LIST = {
  ...PAGING,
  customer: text.optional(),
  payment_intent: text.optional(),
  status: z.enum(['open', 'complete', 'expired']).optional(),
  subscription: text.optional(),
}

export function findCheckout(account: Account, id: string): Checkout {
  return find(account.checkouts, 'checkout.session', id)
}

function expiryOf(created: number, expiresAt = created + MAX_LIFE_SECONDS): number {
  if (expiresAt >= created + MIN_LIFE_SECONDS && expiresAt <= created + MAX_LIFE_SECONDS)
    return expiresAt
  const message = 'The `expires_at` timestamp must be 30 minutes to 24 hours from creation.'
  throw new ApiError(400, message, { param: 'expires_at' })
}

function createSession(account: Account, params: CreateParams): Session {
  if (params.customer && params.customer_email)
    throw new ApiError(
      400,
      'You may only specify one of these parameters: customer, customer_email.',
    )
  const { amount_total, currency, ...contents } = contentsOf(account, params)
  const id = stripeId('cs_test')
  const created = account.clock.seconds()
  const session: Session = {
    id,
    object: 'checkout.session',
    created,
    livemode: false,
    amount_total,
    currency,
    cancel_url: params.cancel_url ?? null,
    client_reference_id: params.client_reference_id ?? null,
    customer: customerId(account, params.customer),
    customer_email: params.customer_email ?? null,
    expires_at: expiryOf(created, params.expires_at),
    invoice: null,
    metadata: params.metadata,
    mode: params.mode,
    payment_intent: null,
    payment_status: 'unpaid',
    status: 'open',
    subscription: null,
    success_url: params.success_url,
    ui_mode: params.ui_mode,
    url: `${account.simulatorUrl}/c/pay/${id}`,
  }
  account.checkouts.set(id, { session, ...contents })
  account.clock.at(session.expires_at, () => {
    if (session.status === 'open') expireSession(account, session)
  })
  return session
}

export const SESSION_ENDPOINTS: readonly Endpoint[] = [
  endpoint('POST', PATH, CREATE, createSession),
  endpoint('GET', `${PATH}/:id`, {}, (account, _, id) => findCheckout(account, id).session),
  endpoint('GET', PATH, LIST, ({ checkouts }, params) => {
    const sessions = new Map([...checkouts].map(([id, { session }]) => [id, session]))
    return page(PATH, sessions, params, (session) =>
      FILTERS.every((field) => !params[field] || session[field] === params[field]),
    )
  }),
  endpoint('POST', `${PATH}/:id/expire`, {}, (account, _, id) => {
    const { session } = findCheckout(account, id)
    expireSession(account, session)
    return session
  }),
]
