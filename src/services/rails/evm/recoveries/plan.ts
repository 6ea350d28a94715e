import { encodeFunctionData, zeroAddress } from 'viem'
import type { Address, Asset } from '../../../../core/chain.ts'
import { notFound, Refusal } from '../../../../core/errors.ts'
import { asHex } from '../../../../core/evm.ts'
import { isId } from '../../../../core/ids.ts'
import { openOperatorTransactions } from '../../../../db/queries/money-out.ts'
import { findRow } from '../../../../db/queries/rows.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import { readBalances } from '../../../../gateways/evm/balances.ts'
import type { EvmClient } from '../../../../gateways/evm/client.ts'
import { FACTORY_ADDRESS, factoryAbi } from '../../../../gateways/evm/factory.ts'
import { checkSweep } from '../../../../gateways/evm/inspect.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { findReceipt } from '../../../../gateways/evm/sending.ts'
import type { Work } from '../../../kernel/context.ts'
import type { EvmContext } from '../context.ts'
import {
  deploymentOn,
  lockQueue,
  queueTransaction,
  type TransactionRequest,
} from '../operator-queue.ts'
import { refuseIfContractElsewhere } from '../treasury-guard.ts'
import { describeAsset } from './book.ts'

export type RecoveryRequest = { invoiceId: string; tokenAddress: Address | null; force: boolean }

export type RecoveryPlan = {
  asset: Asset
  amountBaseUnits: bigint
  treasury: Address
  requests: TransactionRequest[]
  /** Transactions that are not final, but were mined before the balance was read. */
  minedIds: string[]
}

/** Works out how to move any token or coin, on any chain, from an invoice's address to its treasury. */
export async function planRecovery(
  context: EvmContext,
  { chain, withReader }: EvmClient,
  { invoiceId, tokenAddress, force }: RecoveryRequest,
): Promise<RecoveryPlan> {
  const invoice = isId(invoiceId) && (await findRow(context.db, 'invoices', invoiceId))
  if (!invoice) throw notFound('invoice')
  const { address, treasury, salt, merchantId } = invoice

  const minedIds = await withReader((reader) => minedRecoveries(context, reader, chain.id))
  const { asset, amountBaseUnits, check, hasFactory } = await withReader(async (reader) => {
    if (tokenAddress && (await reader.code(tokenAddress)) === '0x') {
      throw new Refusal('conflict', `There is no token at ${tokenAddress} on ${chain.name}.`)
    }
    const asset = await describeAsset(reader, chain, tokenAddress)
    const { hash } = await reader.header('latest')
    return {
      asset,
      amountBaseUnits: (await readBalances(reader, hash, [address], [asset]))(address, asset),
      check: await checkSweep(reader, treasury),
      hasFactory: (await reader.code(FACTORY_ADDRESS)) !== '0x',
    }
  })
  if (amountBaseUnits === 0n) {
    throw new Refusal(
      'conflict',
      `${displayAddress(address)} holds no ${asset.symbol} on ${chain.name}.`,
    )
  }
  if (!check.factoryAvailable) {
    throw new Refusal(
      'conflict',
      `The factory cannot be deployed on ${chain.name}: it has no deterministic deployer.`,
    )
  }
  if (!force && !check.treasuryIsContract)
    await refuseIfContractElsewhere(context, invoice, chain.name)

  const args = [asHex(treasury), salt, asHex(tokenAddress ?? zeroAddress)] as const
  const data = encodeFunctionData({ abi: factoryAbi, functionName: 'sweep', args })
  const subject = { merchantId, subjectIds: [invoiceId], tokenAddress }
  const sweep: TransactionRequest = {
    chain: chain.id,
    purpose: 'recover',
    ...subject,
    to: FACTORY_ADDRESS,
    data,
    value: 0n,
  }
  const requests = hasFactory ? [sweep] : [deploymentOn(chain.id), sweep]
  return { asset, amountBaseUnits, treasury, requests, minedIds }
}

/** Gives the ids to wait for, which are those of an earlier run if that was cut short. */
export async function queueRecovery(
  work: Work,
  chain: string,
  { requests, minedIds }: RecoveryPlan,
): Promise<string[]> {
  const unmined = (await lockQueue(work, chain)).filter(({ id }) => !minedIds.includes(id))
  const ids: string[] = []
  for (const request of requests) {
    const earlier = unmined.find(({ data }) => data === request.data)
    ids.push(earlier?.id ?? (await queueTransaction(work, request)))
  }
  return ids
}

async function minedRecoveries(
  { db }: EvmContext,
  reader: Reader,
  chain: string,
): Promise<string[]> {
  const ids: string[] = []
  for (const { id, purpose, attempts } of await openOperatorTransactions(db, chain)) {
    for (const { hash } of purpose === 'recover' ? attempts : []) {
      if (await findReceipt(reader, hash)) ids.push(id)
    }
  }
  return ids
}
