import type { WebhookSender } from './webhooks/sender.ts'

export type CounterName = 'rpc_errors' | 'webhook_failures'

/** `labels` is a JSON object. */
export type Count = { name: string; labels: string; total: number }

/** What this process has counted and not yet stored. */
export type Counters = {
  add(name: CounterName, labels: Record<string, string>): void
  /** Hands the counts over, and keeps them if that fails. */
  drain(store: (counts: Count[]) => Promise<void>): Promise<void>
}

export function createCounters(): Counters {
  const counts = new Map<string, Count>()

  function add({ name, labels, total }: Count): void {
    const key = `${name}${labels}`
    counts.set(key, { name, labels, total: total + (counts.get(key)?.total ?? 0) })
  }

  return {
    add: (name, labels) => add({ name, labels: JSON.stringify(labels), total: 1 }),
    async drain(store) {
      const taken = [...counts.values()]
      if (taken.length === 0) return
      counts.clear()
      await store(taken).catch((error) => {
        for (const count of taken) add(count)
        throw error
      })
    },
  }
}

export function countingSender(counters: Counters, sender: WebhookSender): WebhookSender {
  return {
    ...sender,
    async send(delivery) {
      const outcome = await sender.send(delivery)
      if ('error' in outcome) counters.add('webhook_failures', { reason: 'no_answer' })
      else if (outcome.status >= 300) counters.add('webhook_failures', { reason: 'status' })
      return outcome
    },
  }
}
