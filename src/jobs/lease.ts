import { randomUUID } from 'node:crypto'
import {
  dueJobs,
  freeLapsedJobs,
  leasedJobs,
  leaseJobs,
  type Ticket,
} from '../db/queries/outbox.ts'
import type { AppContext } from '../services/rails/all.ts'

/** A job that a dead process or an emptied Redis had is run again after this long. */
export const LEASE_MS = 10_000

const SLOTS_PER_LANE = 16
const SLOTS_IN_ALL = 1_024
const BATCH = 256

/** Leases as many due outbox rows as there are free slots for. */
export async function leaseDueJobs({ db, clock }: AppContext): Promise<Ticket[]> {
  const now = clock()
  const leased = await leasedJobs(db)
  const running = leased.filter(({ leaseEndsAt }) => (leaseEndsAt ?? 0) > now)
  if (running.length < leased.length) await db.transaction((tx) => freeLapsedJobs(tx, now))

  const taken = new Map<string, number>()
  const take = (lane: string): boolean => {
    const count = (taken.get(lane) ?? 0) + 1
    taken.set(lane, count)
    return count <= SLOTS_PER_LANE
  }
  for (const { lane } of running) take(lane)

  const fullLanes = [...taken].filter(([, count]) => count >= SLOTS_PER_LANE).map(([lane]) => lane)
  const limit = Math.min(BATCH, SLOTS_IN_ALL - running.length)
  const due =
    limit > 0 ? await dueJobs(db, { now, fullLanes: JSON.stringify(fullLanes), limit }) : []
  const ids = due.filter(({ lane }) => take(lane)).map(({ id }) => id)
  if (ids.length === 0) return []
  const terms = { lease: randomUUID(), now, leaseEndsAt: now + LEASE_MS }
  return db.transaction((tx) => leaseJobs(tx, ids, terms))
}
