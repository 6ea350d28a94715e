import { formatMoney } from '../currencies.ts'

/** So a tally of any number of durations has at most 9,000 entries for each power of ten. */
const SIGNIFICANT_DIGITS = 4

/** How many there are of each length, in milliseconds. */
export type Durations = Map<number, number>

export function addDuration(durations: Durations, ms: number): void {
  const rounded = Number(Math.max(0, ms).toPrecision(SIGNIFICANT_DIGITS))
  durations.set(rounded, (durations.get(rounded) ?? 0) + 1)
}

/** In seconds. The median of an even number lies between two, and p95 is by nearest rank. */
export function summarize(durations: Durations): { median: number | null; p95: number | null } {
  if (durations.size === 0) return { median: null, p95: null }
  const lengths = Float64Array.from(durations.keys()).sort()
  const count = [...durations.values()].reduce((sum, each) => sum + each, 0)

  function atRank(rank: number): number {
    let passed = 0
    for (const ms of lengths) {
      passed += durations.get(ms) ?? 0
      if (passed >= rank) return ms
    }
    throw new RangeError(`There is no duration of rank ${rank}.`)
  }

  return {
    median: (atRank(Math.ceil(count / 2)) + atRank(Math.floor(count / 2) + 1)) / 2_000,
    p95: atRank(Math.ceil((count * 95) / 100)) / 1_000,
  }
}

/** An invoice's entry into a status, with what must be known of its past. */
export type Entry = {
  at: number
  fromStatus: string | null
  toStatus: string
  /** When it last entered the same status. A reorg makes it enter some again. */
  sameBeforeAt: number | null
  /** When it last entered `partial` or `confirming`. */
  fundedBeforeAt: number | null
  /** These three are for an entry into `paid`. The time is that of its last on-chain money. */
  chainConfirmedAt: number | null
  currency: string | null
  amountMinorUnits: bigint | null
}

const NO_COUNTS = {
  created: 0,
  pending: 0,
  partial: 0,
  paid: 0,
  expired: 0,
  cancelled: 0,
  expiredFromCreated: 0,
  expiredFromPending: 0,
  /** Entered `partial`, `confirming` or `paid`, and was not free. */
  funded: 0,
  /** Went from `confirming` to `paid` by a chain's confirmation. */
  confirmedOnChain: 0,
}

/** Invoices, each counted once however often it entered the status. */
export type Counts = typeof NO_COUNTS

/** Each rate's numerator and denominator. The denominator is also its sample. */
export const RATES = {
  conversionRate: (n: Counts) => [n.paid, n.paid + n.expired],
  successRate: (n: Counts) => [n.paid, n.paid + n.expired + n.cancelled],
  unviewedRate: (n: Counts) => [n.expiredFromCreated, n.created],
  abandonmentRate: (n: Counts) => [n.expiredFromPending, n.pending],
  partialRate: (n: Counts) => [n.partial, n.funded],
} satisfies Record<string, (counts: Counts) => [number, number]>

export type RateName = keyof typeof RATES

export type Metrics = Record<RateName, number | null> & {
  confirmationMedianSeconds: number | null
  confirmationP95Seconds: number | null
  counts: Counts
  /** The prices of the invoices that were paid, in order of currency. */
  volume: { currency: string; amount: string }[]
}

/** A window that begins at `from`, as far as it has been read. */
export type Totals = {
  from: number
  counts: Counts
  durations: Durations
  volume: Map<string, bigint>
}

export function emptyTotals(from: number): Totals {
  return { from, counts: { ...NO_COUNTS }, durations: new Map(), volume: new Map() }
}

export function addEntry(totals: Totals, entry: Entry): void {
  const { counts, from } = totals
  const isFirst = (beforeAt: number | null): boolean => beforeAt === null || beforeAt < from
  const status = entry.toStatus
  if (status === 'partial' || status === 'confirming' || status === 'paid') {
    if (isFirst(entry.fundedBeforeAt) && entry.amountMinorUnits !== 0n) counts.funded++
  }
  if (status === 'pending' || status === 'partial') {
    if (isFirst(entry.sameBeforeAt)) counts[status]++
  } else if (status === 'created' || status === 'cancelled') {
    counts[status]++
  } else if (status === 'expired') {
    counts.expired++
    counts[entry.fromStatus === 'created' ? 'expiredFromCreated' : 'expiredFromPending']++
  } else if (status === 'paid') {
    addSale(totals, entry)
  }
}

export function metricsOf({ counts, durations, volume }: Totals): Metrics {
  const rate = (name: RateName): number | null => {
    const [part, whole] = RATES[name](counts)
    return whole === 0 ? null : Math.min(1, part / whole)
  }
  const { median, p95 } = summarize(durations)
  return {
    conversionRate: rate('conversionRate'),
    successRate: rate('successRate'),
    unviewedRate: rate('unviewedRate'),
    abandonmentRate: rate('abandonmentRate'),
    partialRate: rate('partialRate'),
    confirmationMedianSeconds: median,
    confirmationP95Seconds: p95,
    counts,
    volume: [...volume]
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([currency, units]) => ({ currency, amount: formatMoney(units, currency) })),
  }
}

function addSale({ counts, durations, volume }: Totals, entry: Entry): void {
  const { at, fromStatus, fundedBeforeAt, chainConfirmedAt, currency, amountMinorUnits } = entry
  counts.paid++
  if (currency) volume.set(currency, (volume.get(currency) ?? 0n) + (amountMinorUnits ?? 0n))

  // A card or a balance passes through `confirming` in no time, even after a part paid on a chain.
  if (fromStatus !== 'confirming' || fundedBeforeAt === null) return
  if (chainConfirmedAt === null || chainConfirmedAt < fundedBeforeAt) return
  counts.confirmedOnChain++
  addDuration(durations, at - fundedBeforeAt)
}
