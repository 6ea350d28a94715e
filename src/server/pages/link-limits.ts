import type { SharedStore } from '../../gateways/redis.ts'
import { type Allowance, createAllowance } from '../http/rate-limit.ts'

const MINUTE = 60
const DAY = 24 * 60 * MINUTE

export type LinkLimits = {
  /** Counts a request to any link's page. */
  countRequest(address: string): Promise<void>
  /** Counts an invoice that is about to be made. The result takes that back if none is. */
  countInvoice(linkId: string, address: string): Promise<() => Promise<void>>
}

/** A link's own limits are well above a client's, so that one client cannot use them up. */
export function createLinkLimits(store: SharedStore | undefined): LinkLimits {
  const requests = createAllowance('link-requests', 300, MINUTE, store)
  const perClient = [
    createAllowance('link-client-minute', 40, MINUTE, store),
    createAllowance('link-client-day', 500, DAY, store),
  ]
  const perLink = [
    createAllowance('link-minute', 200, MINUTE, store),
    createAllowance('link-day', 10_000, DAY, store),
  ]

  return {
    countRequest: requests.take,
    async countInvoice(linkId, address) {
      const counted: [Allowance, string][] = []
      async function takeBack(): Promise<void> {
        for (const [allowance, key] of counted) await allowance.giveBack(key)
      }
      try {
        for (const allowance of [...perClient, ...perLink]) {
          const key = perClient.includes(allowance) ? `${linkId} ${address}` : linkId
          counted.push([allowance, key])
          await allowance.take(key)
        }
      } catch (error) {
        await takeBack()
        throw error
      }
      return takeBack
    },
  }
}
