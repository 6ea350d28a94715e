import type { Transaction } from '../../db/database.ts'
import {
  heldLeases,
  type Lease,
  lockLease,
  releaseLease,
  renewLease,
  takeLease,
} from '../../db/queries/leases.ts'
import type { Context } from './context.ts'
import { type Loop, startLoop } from './loop.ts'
import { withTimeoutOr } from './timeout.ts'

const RENEWALS_PER_LEASE = 5
/** After the release, the step under way can commit nothing, so it is not worth a long wait. */
const LAST_STEP_MS = 2_000

/** A loop that only one process runs at a time. */
export type Duty<Given> = {
  name: string
  /** For the log. */
  chain?: string
  intervalMs: number
  failure: string
  /** Called each time that the lease is taken. The context commits nothing once it is lost. */
  begin(context: Given): () => Promise<boolean>
}

class LeaseLost extends Error {
  constructor({ name }: Lease) {
    super(`This process no longer holds the lease on "${name}".`)
  }
}

/** Does the duty while this process holds its lease, and otherwise stands by to take that over. */
export function startDuty<Given extends Context>(
  context: Given,
  duty: Duty<Given>,
  leaseMs: number,
): Pick<Loop, 'stop'> {
  const { db } = context
  const log = context.log.child({ duty: duty.name })
  let term: { lease: Lease; loop: Loop } | undefined
  let formerTerms: Promise<unknown> = Promise.resolve()
  let isStandingBy = false
  let isFailing = false

  async function take(): Promise<void> {
    const isFree = !(await heldLeases(db)).has(duty.name)
    const lease = isFree && (await db.transaction((tx) => takeLease(tx, duty.name, leaseMs)))
    if (lease && isStandingBy) log.info('Taking over')
    if (!lease && !isStandingBy) log.info('Standing by, as another process has this duty')
    isStandingBy = !lease
    if (lease) term = { lease, loop: startTerm(context, duty, lease) }
  }

  async function renew(lease: Lease): Promise<void> {
    if (await db.transaction((tx) => renewLease(tx, lease, leaseMs))) return
    log.warn('Another process has taken over')
    isStandingBy = true
    endTerm()
  }

  function endTerm(): void {
    formerTerms = Promise.all([formerTerms, term?.loop.stop()]).then(() => undefined)
    term = undefined
  }

  // A loop of its own goes on through a long step. It never backs off, or the lease would lapse.
  const keeper = startLoop({
    intervalMs: leaseMs / RENEWALS_PER_LEASE,
    async step() {
      try {
        await (term ? renew(term.lease) : take())
        isFailing = false
      } catch (err) {
        if (!isFailing) log.error({ err }, 'Cannot take or renew a lease')
        isFailing = true
      }
      return false
    },
    log,
    failure: duty.failure,
  })

  return {
    async stop() {
      await keeper.stop()
      const lease = term?.lease
      endTerm()
      // The step under way may be waiting for the network, and a standby need not wait with it.
      if (lease) {
        await db
          .transaction((tx) => releaseLease(tx, lease))
          .catch((err) => log.warn({ err }, 'Cannot release a lease, so it is left to run out'))
      }
      await withTimeoutOr(formerTerms, LAST_STEP_MS, undefined)
    },
  }
}

function startTerm<Given extends Context>(context: Given, duty: Duty<Given>, lease: Lease): Loop {
  const step = duty.begin(fenced(context, lease))
  return startLoop({
    ...duty,
    log: context.log.child({ chain: duty.chain }),
    step: () =>
      step().catch((error) => {
        if (error instanceof LeaseLost) return false
        throw error
      }),
  })
}

/** The token is checked last, so that a long transaction does not keep the lease from renewal. */
function fenced<Given extends Context>(context: Given, lease: Lease): Given {
  const transaction = <Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result> =>
    context.db.transaction(async (tx) => {
      const result = await work(tx)
      if (!(await lockLease(tx, lease))) throw new LeaseLost(lease)
      return result
    })
  return { ...context, db: { ...context.db, transaction } }
}
