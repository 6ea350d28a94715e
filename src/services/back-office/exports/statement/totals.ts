import { formatMoney } from '../../../../core/currencies.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { isOfRefund, type StatementLine } from './line.ts'

/** In one `unit`, which is a currency or an asset. Different units are never added together. */
export type Total = {
  unit: string
  method?: StatementLine['method']
  chain?: string
  /** How many sales. One that was paid in two ways counts under each. */
  count: number
  sales: string
  refunds: string
  net: string
}

export type Totals = { byCurrency: Total[]; byMethod: Total[]; byAsset: Total[] }

type Group = Pick<Total, 'unit' | 'method' | 'chain'> & { decimals?: number }
type Sum = { group: Group; count: number; sales: bigint; refunds: bigint; lastSaleId?: string }

/** Adds up some lines, and keeps the first `keep` of them. */
export async function addUp(
  lines: AsyncIterable<StatementLine>,
  keep = 0,
): Promise<Totals & { lines: StatementLine[]; lineCount: number }> {
  const [currencies, methods, assets] = [createSums(), createSums(), createSums()]
  const kept: StatementLine[] = []
  let lineCount = 0
  for await (const line of lines) {
    const { sale, method, amountMinorUnits, onChain } = line
    if (lineCount++ < keep) kept.push(line)
    currencies.add({ unit: sale.currency }, line, amountMinorUnits)
    methods.add({ unit: sale.currency, method }, line, amountMinorUnits)
    if (!onChain) continue
    const { asset: unit, chain, decimals, amountBaseUnits } = onChain
    assets.add({ unit, chain, decimals }, line, amountBaseUnits)
  }
  const totals = {
    byCurrency: currencies.totals(),
    byMethod: methods.totals(),
    byAsset: assets.totals(),
  }
  return { ...totals, lines: kept, lineCount }
}

function createSums(): {
  add(group: Group, line: StatementLine, amount: bigint): void
  totals(): Total[]
} {
  const sums = new Map<string, Sum>()
  return {
    add(group, line, amount) {
      const key = Object.values(group).join(' ')
      const sum = sums.get(key) ?? { group, count: 0, sales: 0n, refunds: 0n }
      sums.set(key, sum)
      if (isOfRefund(line)) sum.refunds -= amount
      else sum.sales += amount
      if (line.kind === 'sale_undone') sum.count--
      // The parts of one sale come together.
      if (line.kind !== 'sale' || line.sale.id === sum.lastSaleId) return
      sum.count++
      sum.lastSaleId = line.sale.id
    },
    totals: () => [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, sum]) => totalOf(sum)),
  }
}

function totalOf({ group: { decimals, ...group }, count, sales, refunds }: Sum): Total {
  const format = (units: bigint): string =>
    decimals === undefined ? formatMoney(units, group.unit) : formatTrimmed(units, decimals)
  return {
    ...group,
    count,
    sales: format(sales),
    refunds: format(refunds),
    net: format(sales - refunds),
  }
}
