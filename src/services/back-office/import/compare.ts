import { emptyState, isSameState } from '../../../core/subscription/state.ts'
import type { Session } from '../../../db/database.ts'
import { holdersOfSubscriptions, subscribersWithIds } from '../../../db/queries/subscriptions.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Place } from '../../../gateways/import/table.ts'
import type { Subscriber } from '../../rails/stripe/subscriptions/subscriber.ts'
import type { Entry } from './entry.ts'
import { addProblem, type ImportReport, type Outcome, RowProblems } from './report.ts'

type Customer = Row<'customers'>

/** An entry that has to be written, and its customer if they exist. */
export type Change = { entry: Entry; customer?: Customer; isNewState: boolean }

export type Comparison = {
  /** Counts a batch's outcomes, and gives the changes that it calls for. */
  compare(entries: Entry[]): Promise<Change[]>
  /** Throws `RowProblems` if the report has any. */
  conclude(): void
}

type Source = {
  session: Session
  merchantId: string
  findCustomers(named: { merchantId: string; references: string }): Promise<Customer[]>
}

/** Sets a file against the database. The check and the write both do, so they judge alike. */
export function startComparison(source: Source, report: ImportReport): Comparison {
  // A corrected file may move a subscription, and the row that gives it up may come later.
  const claims: { place: Place; subscriptionId: string; holderId: string }[] = []
  const givingUp = new Set<string>()

  async function noteClaims(changes: Change[]): Promise<void> {
    const wanted = new Map<string, Change>()
    for (const change of changes) {
      const { stripeSubscriptionId } = change.entry.state
      if (stripeSubscriptionId) wanted.set(stripeSubscriptionId, change)
    }
    for (const holder of await holdersOfSubscriptions(source.session, [...wanted.keys()])) {
      const subscriptionId = holder.subscriptionId ?? ''
      const change = wanted.get(subscriptionId)
      if (change && holder.merchantId === source.merchantId && holder.id !== change.customer?.id)
        claims.push({ place: change.entry.place, subscriptionId, holderId: holder.id })
    }
  }

  return {
    async compare(entries) {
      const changes: Change[] = []
      for (const { entry, customer, subscriber } of await match(source, entries)) {
        const held = subscriber ?? emptyState('none')
        const change = { entry, customer, isNewState: !isSameState(held, entry.state) }
        const outcome = outcomeOf(change, subscriber)
        report[outcome]++
        if (outcome === 'unchanged' || outcome === 'kept') continue
        changes.push(change)
        if (!customer || !subscriber) continue
        if (held.stripeSubscriptionId !== entry.state.stripeSubscriptionId)
          givingUp.add(customer.id)
        if (subscriber.sessionId && replaces(entry.stripeCustomerId, customer.stripeCustomerId)) {
          const cause = `a Checkout is open as Stripe customer ${customer.stripeCustomerId}`
          addProblem(report, entry.place, `${cause}, so that id cannot be replaced yet`)
        }
      }
      await noteClaims(changes)
      return changes
    },

    conclude() {
      for (const { place, subscriptionId, holderId } of claims) {
        if (!givingUp.has(holderId))
          addProblem(report, place, `${subscriptionId} already belongs to customer ${holderId}`)
      }
      if (report.problemCount > 0) throw new RowProblems(report)
    },
  }
}

async function match(
  { session, merchantId, findCustomers }: Source,
  entries: Entry[],
): Promise<{ entry: Entry; customer?: Customer; subscriber?: Subscriber }[]> {
  const references = JSON.stringify(entries.map(({ reference }) => reference))
  const customers = await findCustomers({ merchantId, references })
  const ids = customers.map(({ id }) => id)
  const byReference = new Map(customers.map((one) => [one.reference, one]))
  const byId = new Map((await subscribersWithIds(session, ids)).map((one) => [one.id, one]))
  return entries.map((entry) => {
    const customer = byReference.get(entry.reference)
    return { entry, customer, subscriber: customer && byId.get(customer.id) }
  })
}

function outcomeOf({ entry, customer, isNewState }: Change, held?: Subscriber): Outcome {
  if (!customer) return 'created'
  const isDifferent =
    isNewState ||
    replaces(entry.email, customer.email) ||
    replaces(entry.stripeCustomerId, customer.stripeCustomerId)
  if (!isDifferent) return 'unchanged'
  return !held || held.version === 0 || held.isAsImported ? 'updated' : 'kept'
}

function replaces(given: string | null, stored: string | null): boolean {
  return given !== null && given !== stored
}
