import { keccak256 } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import type { Address, Hash } from '../../core/chain.ts'
import { SetupError } from '../../core/errors.ts'
import { asHex, type Hex, lowerHex } from '../../core/evm.ts'

export type TransactionData = { to: Address; data: Hex; value: bigint }

/** Per unit of gas, in wei. A chain without EIP-1559 has no tip. */
export type Fees = { maxFee: bigint; tip: bigint | null }

/** The operator's key. Signing uses no network, so it can be done inside a transaction. */
export type Wallet = {
  address: Address
  sign(
    order: TransactionData & Fees & { chainId: number; nonce: number; gas: bigint },
  ): Promise<{ raw: Hex; hash: Hash }>
}

export function openWallet(privateKey: string, source: string): Wallet {
  let account: ReturnType<typeof privateKeyToAccount>
  try {
    account = privateKeyToAccount(`0x${privateKey.trim().replace(/^0x/, '')}`)
  } catch {
    // The cause quotes the key.
    throw new SetupError(`${source} must be a private key of 64 hex digits.`)
  }
  return {
    address: lowerHex(account.address),
    async sign({ to, data, value, chainId, nonce, gas, maxFee, tip }) {
      const common = { to: asHex(to), data, value, chainId, nonce, gas }
      const raw = await account.signTransaction(
        tip === null
          ? { ...common, gasPrice: maxFee }
          : { ...common, maxFeePerGas: maxFee, maxPriorityFeePerGas: tip },
      )
      return { raw, hash: keccak256(raw) }
    },
  }
}
