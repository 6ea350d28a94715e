import { larger } from './money.ts'

/** Eight decimal places of a coin, which is the most that every wallet lets one type. */
const SMALLEST_STEP_WEI = 10n ** 10n

/** The unit of an amount's second digit. */
function stepOf(wei: bigint): bigint {
  return larger(10n ** BigInt(Math.max(0, `${wei}`.length - 2)), SMALLEST_STEP_WEI)
}

function upTo(wei: bigint, step: bigint): bigint {
  return ((wei + step - 1n) / step) * step
}

/** Rounded up to two digits, since an estimate has no more. */
export function roundFeeUp(wei: bigint): bigint {
  return upTo(wei, stepOf(wei))
}

export function roundBalanceDown(wei: bigint): bigint {
  return wei - (wei % SMALLEST_STEP_WEI)
}

type Need = {
  balanceWei: bigint
  /** What the transactions may cost at most, which a wallet must have before it signs them. */
  reserveWei: bigint
  /** The coin that they send. */
  valueWei?: bigint
}

/**
 * The coin to send to a wallet that has too little, or zero. The reserve is counted twice, because
 * the price of gas moves while the coin is on its way.
 */
export function coinToAdd({ balanceWei, reserveWei, valueWei = 0n }: Need): bigint {
  if (balanceWei >= valueWei + reserveWei) return 0n
  return upTo(valueWei + 2n * reserveWei - balanceWei, stepOf(reserveWei))
}
