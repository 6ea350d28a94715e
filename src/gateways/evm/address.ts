import type { Address } from '../../core/chain.ts'
import type { Hex } from '../../core/evm.ts'
import { DETERMINISTIC_DEPLOYER, FACTORY_ADDRESS } from './factory.ts'
import { keccakOf } from './keccak.ts'

/** The zero address, the precompiles and the usual burn address are below this. */
const FIRST_ORDINARY_ADDRESS = 0x10000n

export const ADDRESS_FAULTS = {
  malformed: 'must be 0x followed by 40 hex digits',
  typo: 'fails its checksum, so it probably has a typo',
  unspendable: 'is the zero address or another that nobody can spend from',
  contract: 'is a contract, not a wallet',
}

const MAX_DISPLAYED = 1_000
const displayed = new Map<Address, string>()

type Fault = keyof typeof ADDRESS_FAULTS

/** EIP-55: a letter is a capital where the hash of the address has a digit of 8 or more. */
function withChecksum(address: string): string {
  const digits = address.slice(2).toLowerCase()
  const hash = keccakOf(digits)
  return `0x${digits.replace(/[a-f]/g, (letter, at) => (hash.charAt(at) >= '8' ? letter.toUpperCase() : letter))}`
}

/** Mixed case must be the EIP-55 checksum. */
function formFault(text: string): Fault | undefined {
  if (!/^0x[0-9a-fA-F]{40}$/.test(text)) return 'malformed'
  const isMixedCase = /[a-f]/.test(text) && /[A-F]/.test(text)
  return isMixedCase && withChecksum(text) !== text ? 'typo' : undefined
}

/** Why text is not a well-formed address. */
export function addressProblem(text: string): string | undefined {
  const fault = formFault(text)
  return fault && ADDRESS_FAULTS[fault]
}

/** Why money sent to an address would be gone for good. */
export function recipientFault(
  text: string,
  tokens: readonly (Address | null)[],
): Fault | undefined {
  const fault = formFault(text)
  if (fault) return fault
  if (BigInt(text) < FIRST_ORDINARY_ADDRESS) return 'unspendable'
  const contracts = [...tokens, FACTORY_ADDRESS, DETERMINISTIC_DEPLOYER]
  return contracts.includes(text.toLowerCase() as Hex) ? 'contract' : undefined
}

/** One invoice shows its addresses many times. */
export function displayAddress(address: Address): string {
  const known = displayed.get(address)
  if (known) return known
  if (displayed.size >= MAX_DISPLAYED) displayed.clear()
  const text = withChecksum(address)
  displayed.set(address, text)
  return text
}

type Request = { chainId: number; token: Address | null; to: Address; amountBaseUnits: bigint }

/** An EIP-681 link, which opens a wallet with the payment filled in. */
export function paymentUri({ chainId, token, to, amountBaseUnits }: Request): string {
  const recipient = displayAddress(to)
  if (!token) return `ethereum:${recipient}@${chainId}?value=${amountBaseUnits}`
  const call = `transfer?address=${recipient}&uint256=${amountBaseUnits}`
  return `ethereum:${displayAddress(token)}@${chainId}/${call}`
}
