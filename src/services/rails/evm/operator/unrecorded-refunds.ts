import { pad } from 'viem'
import { type Hex, lowerHex } from '../../../../core/chain.ts'
import { ownNonces } from '../../../../db/queries/restore.ts'
import { log as logSchema } from '../../../../gateways/evm/answers.ts'
import { isFault } from '../../../../gateways/evm/rpc.ts'
import { addressIn, TRANSFER } from '../../../../gateways/evm/topics.ts'
import type { Refund } from '../../../payments/records/refund.ts'
import type { Driving } from './outcome.ts'
import { nonceAt } from './unknown-nonces.ts'

const MAX_QUERIES = 200

export type Payment = { txHash: Hex; sender: Hex }

type Search = { refund: Refund; operator: Hex; from: number }

type Count = { block: number; nonces: number }

/** Payments of exactly a refund's amount to its destination since a block, as far as the node shows. */
export async function paymentsLike(driving: Driving, search: Search): Promise<Payment[]> {
  const { number: head } = await driving.reader.header('latest')
  const { tokenAddress, destination } = search.refund
  if (!destination || head < search.from) return []
  return tokenAddress
    ? tokenPayments(driving, search, { token: tokenAddress, destination, head })
    : coinPayments(driving, search, head)
}

async function tokenPayments(
  { reader }: Driving,
  { refund, from: floor }: Search,
  { token, destination, head }: { token: Hex; destination: Hex; head: number },
): Promise<Payment[]> {
  const filter = { address: [token], topics: [[TRANSFER], null, [pad(destination)]] }
  const payments: Payment[] = []
  let [to, blocks] = [head, head - floor + 1]
  for (let queries = 0; to >= floor && queries < MAX_QUERIES; queries++) {
    const from = Math.max(floor, to - blocks + 1)
    try {
      for (const found of await reader.logs({ ...filter, from, to })) {
        const log = logSchema.safeParse(found).data
        if (log?.data.length !== 66 || BigInt(log.data) !== refund.amountBaseUnits) continue
        payments.push({ txHash: log.transactionHash, sender: lowerHex(addressIn(log.topics[1])) })
      }
      to = from - 1
    } catch (error) {
      if (!isFault(error, 'refused')) throw error
      if (from === to) break
      blocks = Math.ceil(blocks / 2)
    }
  }
  return payments
}

/** Coin leaves no log, so this bisects for the blocks in which the operator used unknown nonces. */
async function coinPayments(
  { context, reader, chain }: Driving,
  { refund, operator: sender, from }: Search,
  head: number,
): Promise<Payment[]> {
  let queries = 0
  async function countAt(block: number): Promise<Count | undefined> {
    const nonces = queries++ < MAX_QUERIES ? await nonceAt(reader, sender, block) : undefined
    return nonces === undefined ? undefined : { block, nonces }
  }
  const [first, last] = [await countAt(from - 1), await countAt(head)]
  const known = await ownNonces(context.db, { chain: chain.id, sender, from: first?.nonces ?? 0 })

  async function between(low?: Count, high?: Count): Promise<Payment[]> {
    if (!low || !high) return []
    let unknown = low.nonces
    while (known.has(unknown)) unknown++
    if (unknown >= high.nonces) return []
    if (high.block - low.block > 1) {
      const middle = await countAt(Math.floor((low.block + high.block) / 2))
      return [...(await between(middle, high)), ...(await between(low, middle))]
    }
    return (await reader.block(high.block)).transactions
      .filter((tx) => tx.from === sender && tx.to === refund.destination)
      .filter(({ value }) => value === refund.amountBaseUnits)
      .map(({ hash }) => ({ txHash: hash, sender }))
  }
  return between(first, last)
}
