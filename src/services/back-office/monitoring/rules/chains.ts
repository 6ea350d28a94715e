import { assetKey } from '../../../../core/chain.ts'
import { MINUTE_MS } from '../../../../core/time.ts'
import { allOutages } from '../../../../db/queries/monitoring.ts'
import { listRemovedChains, troubleWith } from '../../chains/removed.ts'
import type { Look, Rule, Verdict } from './rule.ts'

export const chainRules: Rule[] = [
  { kind: 'chain_removed', everyMs: MINUTE_MS, judge: judgeRemoved },
  { kind: 'token_failing', canWaver: true, judge: judgeTokens },
]

async function judgeRemoved({ context: { db, chains } }: Look): Promise<Verdict> {
  return {
    troubles: (await listRemovedChains(db, chains)).flatMap((chain) => {
      const message = troubleWith(chain)
      return message ? { merchantId: null, subjectId: chain.id, message } : []
    }),
  }
}

/** Taking a token out of the configuration is the answer to this alert, so that ends it. */
async function judgeTokens({ context: { db, chains } }: Look): Promise<Verdict> {
  const outages = await allOutages(db)
  return {
    troubles: [...chains.values()].flatMap(({ id, assets }) =>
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
