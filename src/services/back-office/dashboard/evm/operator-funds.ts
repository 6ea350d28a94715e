import { zeroAddress } from 'viem'
import type { Address, Asset, Chain } from '../../../../core/chain.ts'
import { gasCoin, lowerHex } from '../../../../core/evm.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { coinToAdd, roundBalanceDown } from '../../../../core/network-fee.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import { readBalances } from '../../../../gateways/evm/balances.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import {
  coinBalance,
  emptyCall,
  estimateGas,
  transferCall,
} from '../../../../gateways/evm/sending.ts'
import type { TransactionData } from '../../../../gateways/evm/wallet.ts'
import type { RefundView } from '../../../payments/records/refund.ts'
import type { EvmContext } from '../../../rails/evm/context.ts'
import { raised } from '../../../rails/evm/fee-cap.ts'
import { type GasPrices, recentGasPrices, recentReading } from './readings.ts'

/** For a page on which someone may be waiting for their own top-up to show. */
export const JUST_NOW_MS = 2_000
/** For a balance that is too low, which must not ask for a top-up that has been made. */
export const WHILE_LOW_MS = 10_000
/** What a token's transfer is taken to add, when the wallet lacks the token to estimate one. */
const TOKEN_TRANSFER_GAS = 50_000n

export type Sum = { amount: string; unit: string }

export function sumOf(baseUnits: bigint, { decimals, symbol }: Asset): Sum {
  return { amount: formatTrimmed(baseUnits, decimals), unit: symbol }
}

export function gasSum(chain: Chain, balanceWei: bigint): Sum {
  return sumOf(roundBalanceDown(balanceWei), gasCoin(chain))
}

export function operatorAddress({ operator: { wallet } }: EvmContext): string | undefined {
  return wallet && displayAddress(wallet.address)
}

/** In wei. Nothing if there is no operator wallet, or the chain does not say. */
export async function readOperatorGas(
  context: EvmContext,
  chain: string,
  maxAgeMs?: number,
): Promise<bigint | undefined> {
  const { wallet } = context.operator
  if (!wallet) return undefined
  const read = (reader: Reader): Promise<bigint> => coinBalance(reader, wallet.address)
  return recentReading(context, { chain, key: 'operator gas', maxAgeMs, read })
}

/** What the operator wallet must have before it signs for this much gas. */
export function reserveFor(gas: bigint, { offer }: GasPrices): bigint {
  return raised(gas) * offer
}

/** What the operator wallet has of the assets that a refund needs, and what must be sent to it. */
export type RefundFunds = { has: Sum[]; lacks: Sum[] }

/** Nothing if there is no operator wallet, or the chain does not say. */
export async function readRefundFunds(
  context: EvmContext,
  chain: Chain,
  refund: RefundView,
  maxAgeMs: number,
): Promise<RefundFunds | undefined> {
  const { wallet } = context.operator
  const tokenAddress = refund.tokenAddress && lowerHex(refund.tokenAddress)
  const token = chain.assets.find(({ address }) => address !== null && address === tokenAddress)
  if (!wallet || !refund.destination || (tokenAddress && !token)) return undefined
  const amount = BigInt(refund.amountBaseUnits)
  const call = transferCall(tokenAddress, lowerHex(refund.destination), amount)

  const [balanceWei, prices, gas, held] = await Promise.all([
    readOperatorGas(context, chain.id, maxAgeMs),
    recentGasPrices(context, chain.id),
    recentReading(context, {
      chain: chain.id,
      key: `refund ${refund.id} ${refund.destination}`,
      read: (reader) => refundGas(reader, wallet.address, call),
    }),
    token ? readOperatorToken(context, chain.id, wallet.address, token, maxAgeMs) : 0n,
  ])
  if (balanceWei === undefined || !prices || !gas || held === undefined) return undefined
  const coin = gasCoin(chain)
  const toAdd = coinToAdd({ balanceWei, reserveWei: reserveFor(gas, prices), valueWei: call.value })
  return {
    has: [...(token ? [sumOf(held, token)] : []), gasSum(chain, balanceWei)],
    lacks: [
      ...(token && held < amount ? [sumOf(amount - held, token)] : []),
      ...(toAdd > 0n ? [sumOf(toAdd, coin)] : []),
    ],
  }
}

function readOperatorToken(
  context: EvmContext,
  chain: string,
  wallet: Address,
  token: Asset,
  maxAgeMs: number,
): Promise<bigint | undefined> {
  return recentReading(context, {
    chain,
    key: `operator ${token.address}`,
    maxAgeMs,
    async read(reader) {
      const { hash } = await reader.header('latest')
      return (await readBalances(reader, hash, [wallet], [token]))(wallet, token)
    },
  })
}

async function refundGas(
  reader: Reader,
  wallet: Address,
  call: TransactionData,
): Promise<bigint | undefined> {
  const gas = await estimateGas(reader, wallet, call)
  if (typeof gas === 'bigint') return gas
  const least = await estimateGas(reader, zeroAddress, emptyCall(zeroAddress))
  if (typeof least === 'string') return undefined
  return call.data === '0x' ? least : least + TOKEN_TRANSFER_GAS
}
