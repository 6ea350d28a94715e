/** The lease that a chain's active watcher holds. */
export function watcherLease(chain: string): string {
  return `watch ${chain}`
}
