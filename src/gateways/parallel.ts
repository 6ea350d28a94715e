/** Enough to hide the network's delay, and few enough for a free plan's burst limit. */
export const CALLS_AT_ONCE = 8

/** Keeps the order. After a failure it starts no more, and waits for those under way. */
export async function mapInParallel<Item, Result>(
  items: readonly Item[],
  task: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  const waiting = items.entries()
  const failures: unknown[] = []

  async function work(): Promise<void> {
    for (const [index, item] of waiting) {
      if (failures.length > 0) return
      try {
        results[index] = await task(item)
      } catch (error) {
        failures.push(error)
      }
    }
  }

  await Promise.all(items.slice(0, CALLS_AT_ONCE).map(work))
  if (failures.length > 0) throw failures[0]
  return results
}
