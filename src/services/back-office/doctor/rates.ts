import type { Chain } from '../../../core/chain.ts'
import { askingPrice } from '../../../core/rates.ts'
import type { SourceReport } from '../../../gateways/rates/poller.ts'
import type { RateService } from '../../../gateways/rates/rate-service.ts'
import { type Finding, type Outcome, ok, problem, warning } from './finding.ts'

const MAX_LISTED = 8

/** Asks every source now, and then sees which assets an invoice in dollars could be paid in. */
export async function checkRates(
  source: RateService,
  chains: readonly Chain[],
): Promise<Finding[]> {
  const reports = await source.check()
  const rates = await source.current()
  const prices = chains.flatMap(({ id, assets }) =>
    assets.map((asset) => ({ id, asset, price: askingPrice(rates, asset, 'USD') })),
  )
  const priced = prices.filter(({ price }) => typeof price !== 'string')
  const symbols = new Set(priced.map(({ asset }) => asset.symbol))
  const fault = priced.length > 0 ? warning : problem

  return [
    ...reports.map((report) => ({ check: `rates from ${report.name}`, ...judgeSource(report) })),
    ...(priced.length > 0 ? [{ check: 'USD rates', ...ok([...symbols].join(', ')) }] : []),
    ...prices.flatMap(({ id, asset, price }) => {
      if (typeof price !== 'string') return []
      // A fixed rate would bring back an asset that has lost its peg, which is no cure.
      const advice =
        asset.peg && rates.doubts.has(asset.rateSymbol)
          ? 'It returns when its peg does.'
          : `Add a source for it, or give "${asset.peg ?? asset.rateSymbol}/USD" in rates.fixed.`
      return {
        check: `${id} ${asset.symbol} rate`,
        ...fault(`Left off invoices: ${price}. ${advice}`),
      }
    }),
  ]
}

function judgeSource(report: SourceReport): Outcome {
  if ('error' in report) {
    return warning(`${report.error}. If it lasts, take it out of rates.providers or priceFeeds.`)
  }
  const { symbols, problems } = report
  const quoted = symbols.length > MAX_LISTED ? `${symbols.length} prices` : symbols.join(', ')
  if (problems.length === 0) return ok(quoted)
  return warning(`${quoted}, but not ${problems.slice(0, MAX_LISTED).join('; ')}`)
}
