import { assetKey } from '../../../../core/chain.ts'
import { MINUTE_MS } from '../../../../core/time.ts'
import { allOutages } from '../../../../db/queries/monitoring.ts'
import { describeStuckMoney, listRemovedChains } from '../../chains/removed.ts'
import type { Check, Evaluation, Rule } from './rule.ts'

export const chainRules: Rule[] = [
  { kind: 'chain_removed', everyMs: MINUTE_MS, evaluate: evaluateRemoved },
  { kind: 'token_failing', canFlap: true, evaluate: evaluateTokens },
]

async function evaluateRemoved({ context: { db, chains } }: Check): Promise<Evaluation> {
  return {
    conditions: (await listRemovedChains(db, chains)).flatMap((chain) => {
      const message = describeStuckMoney(chain)
      return message ? { merchantId: null, subjectId: chain.id, message } : []
    }),
  }
}

/** Taking a token out of the configuration is the answer to this alert, so that ends it. */
async function evaluateTokens({ context: { db, chains } }: Check): Promise<Evaluation> {
  const outages = await allOutages(db)
  return {
    conditions: [...chains.values()].flatMap(({ id, assets }) =>
      assets.flatMap(({ symbol, address, isRetired }) => {
        const subjectId = assetKey(id, address)
        const outage = outages.find(({ chain }) => chain === subjectId)
        if (!outage || isRetired) return []
        const message = `On ${id}, ${outage.error}. ${symbol} is left off new invoices, and cannot be swept. Check its address, and its issuer's notices.`
        return { merchantId: null, subjectId, message }
      }),
    ),
  }
}
