import type { WalletChain } from '../../../core/evm.ts'
import type { Provider } from './discover.ts'
import { failureOf, WalletError, type WalletFailure } from './failure.ts'

const TRANSFER = '0xa9059cbb'
const BALANCE_OF = '0x70a08231'
const RECEIPT_POLL_MS = 500
const RECEIPT_TIMEOUT_MS = 600_000

/** A null token is the chain's native coin. */
type Transfer = { token: string | null; to: string; amountBaseUnits: bigint }

type Call = { to: string; data: string }

export type Sent = { txHash: string; failure?: never } | { txHash?: never; failure: WalletFailure }

/** Connects, moves to the chain, checks the balance and sends. It never throws. */
export async function send(
  provider: Provider,
  chain: WalletChain,
  request: Transfer | Call,
): Promise<Sent> {
  try {
    const from = await connect(provider)
    await switchChain(provider, chain)
    if (!('data' in request)) await checkBalance(provider, from, request)
    // The user can change network at any moment. A wallet that reads `chainId` closes the last gap.
    await requireChain(provider, chain)
    const params = [{ from, chainId: chain.chainId, ...transactionOf(request) }]
    const txHash = await provider.request({ method: 'eth_sendTransaction', params })
    return typeof txHash === 'string' ? { txHash } : { failure: 'other' }
  } catch (error) {
    return { failure: failureOf(error) }
  }
}

/** `unknown` after ten minutes: a transaction that is sped up is mined under another hash. */
export async function waitForReceipt(
  provider: Provider,
  txHash: string,
): Promise<'mined' | 'reverted' | 'unknown'> {
  const deadline = Date.now() + RECEIPT_TIMEOUT_MS
  while (Date.now() < deadline) {
    const receipt = (await provider
      .request({ method: 'eth_getTransactionReceipt', params: [txHash] })
      .catch(() => null)) as { status?: unknown; blockNumber?: unknown } | null
    if (receipt?.blockNumber) return Number(receipt.status) === 1 ? 'mined' : 'reverted'
    await new Promise((resolve) => setTimeout(resolve, RECEIPT_POLL_MS))
  }
  return 'unknown'
}

async function connect(provider: Provider): Promise<string> {
  const [account] = (await provider.request({ method: 'eth_requestAccounts' })) as string[]
  if (!account) throw new WalletError('rejected')
  return account
}

/** A balance that cannot be read stops nothing, since the wallet makes its own estimate. */
async function checkBalance(provider: Provider, from: string, transfer: Transfer): Promise<void> {
  const { token, amountBaseUnits } = transfer
  const call = token
    ? { method: 'eth_call', params: [{ to: token, data: BALANCE_OF + word(from) }, 'latest'] }
    : { method: 'eth_getBalance', params: [from, 'latest'] }
  const balance = await provider
    .request(call)
    .then((answer) => BigInt(answer as string))
    .catch(() => amountBaseUnits)
  if (balance < amountBaseUnits) throw new WalletError('low-balance')
}

function transactionOf(request: Transfer | Call): object {
  if ('data' in request) return { to: request.to, data: request.data }
  const { token, to, amountBaseUnits } = request
  if (!token) return { to, value: `0x${amountBaseUnits.toString(16)}` }
  return { to: token, data: TRANSFER + word(to) + word(amountBaseUnits) }
}

function word(value: string | bigint): string {
  return BigInt(value).toString(16).padStart(64, '0')
}

/** Asks the wallet to move to a chain, adding it if need be. */
async function switchChain(provider: Provider, chain: WalletChain): Promise<void> {
  if (await isOn(provider, chain)) return
  const params = [{ chainId: chain.chainId }]
  const ask = (): Promise<unknown> =>
    provider.request({ method: 'wallet_switchEthereumChain', params })

  // Wallets report an unknown chain in too many ways to list, one of them by seeming to succeed.
  await ask().catch(throwIfUsersDoing)
  if (await isOn(provider, chain)) return
  if (chain.rpcUrls.length === 0) throw new WalletError('unknown-chain')
  try {
    await provider.request({ method: 'wallet_addEthereumChain', params: [chain] })
    // EIP-3085 does not promise that a chain is selected once it is added.
    if (!(await isOn(provider, chain))) await ask()
  } catch (error) {
    throwIfUsersDoing(error)
  }
  await requireChain(provider, chain)
}

async function requireChain(provider: Provider, chain: WalletChain): Promise<void> {
  if (!(await isOn(provider, chain))) throw new WalletError('unknown-chain')
}

async function isOn(provider: Provider, { chainId }: WalletChain): Promise<boolean> {
  return Number(await provider.request({ method: 'eth_chainId' })) === Number(chainId)
}

function throwIfUsersDoing(error: unknown): void {
  const reason = failureOf(error)
  if (reason === 'rejected' || reason === 'pending') throw error
}
