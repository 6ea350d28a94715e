import { hash } from 'node:crypto'
import { Refusal } from '../../../core/errors.ts'
import type { Hex } from '../../../core/evm.ts'
import { isOperatorsTransaction } from '../../../db/queries/money-out.ts'
import { findRow } from '../../../db/queries/rows.ts'
import { displayAddress, paymentUri } from '../../../gateways/evm/address.ts'
import { depositAddress, FACTORY_VERSION } from '../../../gateways/evm/factory.ts'
import { transferCall } from '../../../gateways/evm/sending.ts'
import type { ChainRail, CryptoRail } from '../../kernel/rails.ts'
import { checkDestination, checkRecipient } from './addresses.ts'
import { type EvmParts, usingChain } from './context.ts'
import { queueTransaction, requireWallet, withdrawTransaction } from './operator-queue.ts'
import { findPayout } from './refunds/find-payout.ts'

export function createEvmRail(evm: EvmParts): CryptoRail & ChainRail {
  return {
    availableAssets: (treasury) => evm.sweepability.availableAssets(treasury),
    depositFor(invoiceId, treasury) {
      // Not random, so that the id alone can empty the address of an invoice that a restore has lost.
      const salt: Hex = `0x${hash('sha256', invoiceId)}`
      return { salt, address: depositAddress(treasury, salt), factoryVersion: FACTORY_VERSION }
    },
    paymentUri,
    displayAddress,

    checkTreasury: (session, text) => checkRecipient(evm, session, 'treasury', text),
    checkDestination: (session, chains, text) => checkDestination(evm, session, chains, text),

    findPayout: (refund, txHash) =>
      usingChain(evm, refund.chain, (client) =>
        client.withReader((reader) => findPayout(reader, client, refund, txHash)),
      ),
    isOwnTransaction: isOperatorsTransaction,
    queuePayout(work, { id, chain, merchantId, tokenAddress, destination, amountBaseUnits }) {
      requireWallet(evm)
      if (!destination) throw new Error(`${id} has no destination.`)
      if (!evm.evmClients.has(chain))
        throw new Refusal('conflict', `The chain ${chain} is not configured.`)
      const subject = { merchantId, subjectIds: [id], tokenAddress }
      const call = transferCall(tokenAddress, destination, amountBaseUnits)
      return queueTransaction(work, { chain, purpose: 'refund', ...subject, ...call })
    },
    async payoutState(session, id) {
      const { nonce = null, finishedAt } =
        (await findRow(session, 'operatorTransactions', id)) ?? {}
      return { isSigned: nonce !== null, isFinished: finishedAt !== null }
    },
    withdrawPayout: withdrawTransaction,
  }
}
