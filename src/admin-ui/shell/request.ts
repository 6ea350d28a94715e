import type { Principal } from '../../core/actor.ts'
import { type ErrorCode, type FieldProblem, invalidField, Refusal } from '../../core/errors.ts'
import { isId } from '../../core/ids.ts'
import type { DashboardRole } from '../../core/permissions.ts'
import type { PageRequest } from '../../db/queries/paging.ts'
import { checkRole } from '../../server/http/auth.ts'
import { routesByTag } from '../../server/routes/all.ts'
import { checkedId, runRoute } from '../../server/run-route.ts'
import type { SignIn } from '../../services/accounts/sign-in.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { permissionFor, preconditionFor, readAnswer, requirePermission } from './access.ts'

const PAGE_SIZE = 25
const ROUTES = new Map(
  Object.values(routesByTag)
    .flat()
    .map((route) => [route.name, route]),
)

type Input = { id?: string; query?: Record<string, string | undefined>; body?: object }

/** One request from someone who is signed in. */
export type DashboardRequest = {
  context: AppContext
  principal: Principal
  role: DashboardRole
  signIn: SignIn
  /** The merchant's, or else UTC. */
  timeZone: string
  /** Whose data to show: a merchant's own, or that of the one whom an admin has chosen. */
  merchantId: string | undefined
  /** Whether that is the install's only merchant, so that an admin had no choice to make. */
  isOnlyMerchant: boolean
  /** The principal to read as: that merchant if there is one, and otherwise the admin. */
  readAs: Principal
  /** The `:id` in the path. */
  id: string
  /** The URL's parameters that are not blank, without `merchant`. */
  query: Record<string, string | undefined>
  /** The form's idempotency key. */
  formKey?: string
  /** Whether an `api` call found that this form had been acted on before. */
  isReplay: boolean
}

/**
 * Runs a route of the API, by its `operationId`, and throws its refusal. A read is made as the
 * chosen merchant where they may make it. A change is made as the admin where they may make it,
 * and otherwise in the merchant's place.
 */
export async function api<Result>(
  request: DashboardRequest,
  name: string,
  input: Input = {},
): Promise<Result> {
  const route = ROUTES.get(name)
  if (!route) throw new Error(`The API has no route named ${name}.`)
  const isRead = route.method === 'get'
  const [first, second] = isRead
    ? [request.readAs, request.principal]
    : [request.principal, request.readAs]
  const principal = route.roles.includes(first.role) ? first : second
  requirePermission(request.role, permissionFor(route))
  checkRole(route.roles, principal)
  if (!isRead && !request.formKey) throw new Error(`${name} can be run only by a form.`)

  const id = checkedId(input.id)
  const answer = await runRoute(request.context, route, {
    principal,
    impersonator: principal.role === request.principal.role ? undefined : request.principal,
    personId: request.signIn.person?.id,
    precondition: preconditionFor(request.role, route, { id, principal }),
    id,
    // As they would be after a trip over HTTP, with nothing undefined.
    ...JSON.parse(JSON.stringify({ query: input.query ?? {}, body: input.body ?? {} })),
    idempotencyKey: isRead ? undefined : `${request.formKey} ${principal.id} ${name} ${id}`,
  })
  const body = readAnswer(request.role, answer.body)
  if (answer.status >= 400) {
    const problem = body as { code: ErrorCode; detail: string; errors?: FieldProblem[] }
    throw new Refusal(problem.code, problem.detail, problem.errors)
  }
  request.isReplay ||= answer.isReplay === true
  return body as Result
}

/** The page of a list that the URL asks for. */
export function pageRequest({ query: { cursor } }: DashboardRequest): PageRequest {
  if (cursor !== undefined && !isId(cursor)) throw invalidField('cursor', 'is not an id')
  return { limit: PAGE_SIZE, cursor }
}
