import { currencyPlaces, formatMoney, isCurrency } from '../../../core/currencies.ts'
import { gasCoin } from '../../../core/evm.ts'
import { worth } from '../../../core/money.ts'
import { coinToAdd, roundFeeUp } from '../../../core/network-fee.ts'
import { NO_RATES, priceOf, type Rates } from '../../../core/rates.ts'
import { Ratio } from '../../../core/ratio.ts'
import { countMerchants } from '../../../db/queries/home.ts'
import { withTimeoutOr } from '../../kernel/timeout.ts'
import type { AppContext } from '../../rails/all.ts'
import { readOperatorGas, reserveFor, type Sum, sumOf, WHILE_LOW_MS } from './evm/operator-funds.ts'
import { estimatePayoutGas } from './evm/payout-gas.ts'
import { PATIENCE_MS, recentGasPrices } from './evm/readings.ts'
import { listUnswept, MAX_ADDRESSES, type Unswept } from './funds.ts'

/** A fee of this share of the money or more is pointed out. */
const LARGE_PERCENT = 5

export type PayoutFee = {
  inCoin: Sum
  /** Unset if the coin has no rate. */
  inMoney?: Sum
  /** Its share of what it moves, if that is known and large. */
  largePercent?: number
  /** It includes setting the chain up, which is paid for once. */
  isFirst: boolean
}

export type PricedUnswept = Unswept & {
  /** Unset if nothing waits, or the chain did not answer in time. */
  fee?: PayoutFee
  /** The operator wallet's coin, if it was asked for and is known. */
  gasWei?: bigint
  /** What to send to the operator wallet before it can make this payout. */
  topUp?: Sum
}

type Options = {
  merchantId: string | undefined
  /** Reads the operator wallet's coin even on a chain where nothing waits. */
  withAllGas: boolean
  gasMaxAgeMs?: number
}

/** Adds what moving the money would cost. Everything is asked at once, and so shares one deadline. */
export async function priceUnswept(
  context: AppContext,
  all: readonly Unswept[],
  { merchantId, withAllGas, gasMaxAgeMs }: Options,
): Promise<PricedUnswept[]> {
  const isAnyWaiting = all.some(({ waiting }) => waiting.length > 0)
  // The operator wallet moves every merchant's money together, and needs the gas for all of it.
  const isShared =
    isAnyWaiting &&
    context.operator.wallet &&
    merchantId &&
    (await countMerchants(context.db)).all > 1
  const everyones = isShared ? await listUnswept(context) : all
  const pendingRates = isAnyWaiting
    ? withTimeoutOr(context.rates.current(), PATIENCE_MS, NO_RATES)
    : NO_RATES

  return Promise.all(
    all.map(async (unswept, index): Promise<PricedUnswept> => {
      const { chain, waiting } = unswept
      if (waiting.length === 0) {
        if (!withAllGas) return unswept
        return { ...unswept, gasWei: await readOperatorGas(context, chain.id, gasMaxAgeMs) }
      }
      const shared = everyones[index] ?? unswept
      const [knownWei, prices, rates, own, whole] = await Promise.all([
        readOperatorGas(context, chain.id, gasMaxAgeMs),
        recentGasPrices(context, chain.id),
        pendingRates,
        estimatePayoutGas(context, chain.id, waiting),
        estimatePayoutGas(context, chain.id, shared.waiting),
      ])
      if (!prices || !own) return { ...unswept, gasWei: knownWei }
      const fee = { ...feeOf(unswept, own.gas * prices.price, rates), isFirst: own.isFirst }
      const listedGas = (whole ?? own).gas
      const unlistedGas = (listedGas * BigInt(shared.unlisted)) / BigInt(MAX_ADDRESSES)
      const reserveWei = reserveFor(listedGas + unlistedGas, prices)
      const isLow = knownWei !== undefined && knownWei < reserveWei
      const gasWei = isLow
        ? ((await readOperatorGas(context, chain.id, WHILE_LOW_MS)) ?? knownWei)
        : knownWei
      const toAdd = gasWei === undefined ? 0n : coinToAdd({ balanceWei: gasWei, reserveWei })
      const topUp = toAdd > 0n ? sumOf(toAdd, gasCoin(chain)) : undefined
      return { ...unswept, fee, gasWei, topUp }
    }),
  )
}

/** Its worth is given in the currency of the newest sale, or else in US dollars. */
function feeOf({ chain, waiting }: Unswept, wei: bigint, rates: Rates): Omit<PayoutFee, 'isFirst'> {
  const coin = gasCoin(chain)
  const inCoin = sumOf(roundFeeUp(wei), coin)
  const usual = waiting.map(({ invoice }) => invoice.currency).findLast(isCurrency)
  const currency = usual && priceOf(rates, coin, usual) ? usual : 'USD'
  const coinPrice = priceOf(rates, coin, currency)
  const cost = worth(wei, coin.decimals, coinPrice ?? Ratio.ONE)

  // With no rate for the coin, only the coin itself can be compared with the fee.
  const values = waiting.flatMap(({ asset, amountBaseUnits }) => {
    const ofToken = coinPrice && priceOf(rates, asset, currency)
    const price = asset.address ? ofToken : (coinPrice ?? Ratio.ONE)
    return price ? worth(amountBaseUnits, asset.decimals, price) : []
  })
  const value = Ratio.sum(values)
  const isComparable = values.length === waiting.length && value.isPositive()
  const percent = isComparable ? Number(cost.dividedBy(value).floorUnits(2)) : 0
  const amount = formatMoney(cost.ceilUnits(currencyPlaces(currency)), currency)
  return {
    inCoin,
    inMoney: coinPrice && { amount, unit: currency },
    largePercent: percent >= LARGE_PERCENT ? percent : undefined,
  }
}
