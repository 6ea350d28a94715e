import { encodeFunctionData, zeroAddress } from 'viem'
import type { Address, EvmChain } from '../../../../core/chain.ts'
import { asHex } from '../../../../core/evm.ts'
import { total } from '../../../../core/invoice/cashflows.ts'
import { formatTrimmed } from '../../../../core/money.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import type { EvmClient } from '../../../../gateways/evm/client.ts'
import { FACTORY_ADDRESS, factoryAbi } from '../../../../gateways/evm/factory.ts'
import type { Work } from '../../../kernel/context.ts'
import { findRecords } from '../../../payments/records/invoice.ts'
import type { EvmContext } from '../context.ts'
import {
  deploymentOn,
  lockQueue,
  queueTransaction,
  type TransactionRequest,
} from '../operator-queue.ts'
import { treasuryObstacle } from '../treasury-guard.ts'
import { type Holding, holdingsOf, stillOnChain, unsweptInvoiceIds } from './holdings.ts'

const BATCH_SIZE = 50
const PAGE_SIZE = 500
const MAX_HOLDINGS = 2_000

export type SweepPlan = {
  chain: EvmChain
  needsFactory: boolean
  holdings: Holding[]
  /** What had to be left out, and why. */
  problems: string[]
}

/** What the records say can be swept, the chain says is still there, and a treasury can receive. */
export async function planSweep(
  context: EvmContext,
  client: EvmClient,
  isWanted: (holding: Holding) => boolean = () => true,
): Promise<SweepPlan> {
  const { db } = context
  const { chain, withReader } = client
  const holdings: Holding[] = []
  const problems = new Set<string>()
  const obstacles = new Map<Address, string | undefined>()
  for (let afterId: string | undefined = ''; afterId !== undefined; ) {
    const ids = await unsweptInvoiceIds(db, chain, { afterId, limit: PAGE_SIZE })
    const records = await db.snapshot((s) => findRecords(s, ids))
    const recorded = records.flatMap((record) => holdingsOf(record, chain)).filter(isWanted)
    afterId = ids.at(-1)
    if (recorded.length === 0) continue
    if (holdings.length >= MAX_HOLDINGS) {
      problems.add('There is more than one round can take. Sweep again when this one is mined')
      break
    }
    const found = await withReader((reader) => stillOnChain(reader, recorded))
    for (const holding of found.holdings) {
      const { treasury } = holding.invoice
      if (!obstacles.has(treasury))
        obstacles.set(treasury, await treasuryObstacle(context, client, treasury))
      const obstacle = obstacles.get(treasury)
      if (obstacle) problems.add(`${obstacle}, so its money is left where it is`)
      else holdings.push(holding)
    }
    for (const { symbol } of found.unreadable)
      problems.add(`${symbol} is left where it is, because the token refuses to tell its balances`)
  }
  const needsFactory =
    holdings.length > 0 && (await withReader((reader) => reader.code(FACTORY_ADDRESS))) === '0x'
  return { chain, needsFactory, holdings, problems: [...problems] }
}

export type Batch = TransactionRequest & { holdings: Holding[] }

/** The transactions that carry out a plan, in the order in which they must be mined. */
function batchesOf({ chain, needsFactory, holdings }: SweepPlan): Batch[] {
  const groups = new Map<string, [Holding, ...Holding[]][]>()
  for (const holding of holdings) {
    const { merchantId, treasury } = holding.invoice
    const key = `${merchantId} ${treasury} ${holding.asset.address}`
    const group = groups.get(key) ?? []
    const last = group.at(-1)
    if (last && last.length < BATCH_SIZE) last.push(holding)
    else groups.set(key, [...group, [holding]])
  }
  const sweeps = [...groups.values()].flat().map((batch) => sweepOf(chain, batch))
  return needsFactory && sweeps.length > 0
    ? [{ ...deploymentOn(chain.id), holdings: [] }, ...sweeps]
    : sweeps
}

/**
 * Has the operator wallet carry out a plan, leaving out what it is sweeping already. Gives the ids
 * to wait for, with those of an earlier run that was cut short, but none whose work is done.
 */
export async function queueSweep(work: Work, plan: SweepPlan): Promise<string[]> {
  const keyOf = ({ invoice, asset }: Holding): string => `${invoice.id} ${asset.address}`
  const keysOf = (tx: TransactionRequest): string[] =>
    tx.subjectIds.map((id) => `${id} ${tx.tokenAddress}`)
  const wanted = new Set(plan.holdings.map(keyOf))
  const earlier = (await lockQueue(work, plan.chain.id)).filter((tx) =>
    tx.purpose === 'deploy' ? plan.needsFactory : keysOf(tx).some((key) => wanted.has(key)),
  )
  const underWay = new Set(earlier.flatMap(keysOf))
  const batches = batchesOf({
    ...plan,
    needsFactory: plan.needsFactory && !earlier.some(({ purpose }) => purpose === 'deploy'),
    holdings: plan.holdings.filter((holding) => !underWay.has(keyOf(holding))),
  })
  const ids = earlier.map(({ id }) => id)
  for (const { holdings: _, ...request } of batches) ids.push(await queueTransaction(work, request))
  return ids
}

function sweepOf(chain: EvmChain, holdings: [Holding, ...Holding[]]): Batch {
  const [{ invoice, asset }] = holdings
  const args = [
    asHex(invoice.treasury),
    holdings.map((h) => h.invoice.salt),
    asHex(asset.address ?? zeroAddress),
  ] as const
  return {
    chain: chain.id,
    purpose: 'sweep',
    merchantId: invoice.merchantId,
    subjectIds: holdings.map((holding) => holding.invoice.id),
    tokenAddress: asset.address,
    to: FACTORY_ADDRESS,
    data: encodeFunctionData({ abi: factoryAbi, functionName: 'sweepMany', args }),
    value: 0n,
    holdings,
  }
}

/** A transaction that any wallet can send. */
export type UnsignedView = {
  chain: string
  chainId: number
  to: string
  data: string
  value: string
  description: string
}

export function presentUnsigned(
  { id, chainId }: EvmChain,
  request: TransactionRequest,
  description: string,
): UnsignedView {
  const { purpose, to, data, value } = request
  const what = purpose === 'deploy' ? 'Deploy the deposit factory' : description
  return { chain: id, chainId, to: displayAddress(to), data, value: `${value}`, description: what }
}

export function presentPlan(plan: SweepPlan): UnsignedView[] {
  return batchesOf(plan).map(({ holdings, ...request }) => {
    const [first] = holdings
    const amount =
      first && `${formatTrimmed(total(holdings), first.asset.decimals)} ${first.asset.symbol}`
    const addresses = `${holdings.length} address${holdings.length === 1 ? '' : 'es'}`
    const treasury = first && displayAddress(first.invoice.treasury)
    return presentUnsigned(plan.chain, request, `Sweep ${amount} from ${addresses} to ${treasury}`)
  })
}
