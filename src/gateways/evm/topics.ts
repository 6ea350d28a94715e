import { hexToBytes, keccak256, toEventSelector } from 'viem'
import { type Address, type EvmChain, nativeAsset } from '../../core/chain.ts'
import { asHex, type Hex, tokenAddresses } from '../../core/evm.ts'
import type { RawLog } from './answers.ts'
import { FACTORY_ADDRESS } from './factory.ts'
import type { LogFilter } from './reader.ts'

export const TRANSFER = toEventSelector('Transfer(address,address,uint256)')
export const COIN_SWEPT = toEventSelector('CoinSwept(address,uint256)')

/** The logs that can tell of a deposit address: token transfers, and sweeps of native coin. */
export type WatchedLogs = {
  /** Never empty: a node reads an empty list as "every contract". */
  contracts: readonly Address[]
  events: readonly Hex[]
  filter(from: number, to: number): LogFilter
  covers(log: RawLog): boolean
  /** False only if a bloom shows for sure that its block has no such log. */
  mayBeIn(bloom: Hex): boolean
}

export function watchedLogsOf(chain: EvmChain): WatchedLogs {
  const wanted = new Map(tokenAddresses(chain).map((token): [Hex, Hex] => [asHex(token), TRANSFER]))
  if (nativeAsset(chain)) wanted.set(FACTORY_ADDRESS, COIN_SWEPT)

  const [contracts, events] = [[...wanted.keys()], [...new Set(wanted.values())]]

  return {
    contracts,
    events,
    filter: (from, to) => ({ address: contracts, topics: [events], from, to }),
    covers: ({ address, topics }) =>
      topics[0] !== undefined && wanted.get(address.toLowerCase() as Hex) === topics[0],
    mayBeIn(bloom) {
      // Some nodes give an empty bloom for a block that has logs.
      if (bloom.length !== 514 || /^0x0+$/.test(bloom)) return true
      const bits = BigInt(bloom)
      return [...wanted].some((parts) => parts.every((part) => isInBloom(bits, part)))
    },
  }
}

export function addressIn(topic: string | undefined): Address {
  return `0x${topic?.slice(-40).toLowerCase()}`
}

function isInBloom(bloom: bigint, item: Hex): boolean {
  const hash = Buffer.from(keccak256(hexToBytes(item), 'bytes'))
  return [0, 2, 4].every((at) => (bloom >> BigInt(hash.readUInt16BE(at) % 2048)) & 1n)
}
