import { type BlockHeader, type CoinBalance, type EvmChain, nativeAsset } from '../../core/chain.ts'
import { findInvoices } from '../../db/queries/invoices.ts'
import type { Header } from '../../gateways/evm/answers.ts'
import { BALANCES_PER_CALL, readBalances } from '../../gateways/evm/balances.ts'
import type { Endpoint } from '../../gateways/evm/client.ts'
import { verifyChainId } from '../../gateways/evm/inspect.ts'
import type { AddressBook } from '../../gateways/evm/log-transfers.ts'
import { isFault } from '../../gateways/rpc-error.ts'
import { clientOf, type EvmContext } from '../../services/rails/evm/context.ts'
import type { BlockReader, Source } from '../source.ts'
import { openAddressBook, readBlockRange } from './block-range.ts'
import { createCheckTimes } from './check-times.ts'
import { createReconciliation } from './reconcile.ts'
import { createSkipper } from './skip.ts'

export function createEvmSource(context: EvmContext, chain: EvmChain): Source {
  const { db } = context
  const client = clientOf(context, chain.id)
  const skipper = createSkipper(context, chain)
  const checkTimes = createCheckTimes()

  function blockReader(reader: Endpoint): BlockReader {
    let book: AddressBook | undefined
    return {
      name: reader.name,
      header: reader.header,
      ancestorHash: reader.ancestorHash,
      verifyChain: () => verifyChainId(reader, chain),
      async readRange(from, limit: Header) {
        book ??= await openAddressBook(db)
        return readBlockRange({ reader, chain, book }, from, limit)
      },
      skip(cursor, head: Header) {
        checkTimes.noteStart(cursor.timeMs)
        return skipper.skip(reader, cursor, head)
      },
      coinBalances: (tip, invoiceIds) => coinBalances(reader, tip, invoiceIds),
    }
  }

  /** Without traces, only a balance finds again the coin that a contract sent. */
  async function coinBalances(
    reader: Endpoint,
    tip: BlockHeader,
    invoiceIds: string[],
  ): Promise<CoinBalance[]> {
    const asset = nativeAsset(chain)
    if (!asset) return []
    const invoices = await findInvoices(db, invoiceIds)
    const addresses = invoices.map(({ address }) => address)
    try {
      const held = await readBalances(reader, tip.hash, addresses, [asset])
      // When the coin came is not known, and that must not make it late.
      return invoices.map(({ address: deposit, createdAt }) => ({
        deposit,
        asset,
        amountBaseUnits: held(deposit, asset),
        block: { ...tip, timeMs: createdAt },
      }))
    } catch (error) {
      // The node may not keep that block's state. Reconciliation then finds the coin again.
      if (isFault(error, 'refused', 'doubtful')) return []
      throw error
    }
  }

  return {
    ...client,
    withReader: (task) => client.withReader((reader) => task(blockReader(reader))),
    ...createReconciliation(context, client, skipper, checkTimes),
    async glance(addresses) {
      const glance = await client.withReader((reader) => skipper.glance(reader, addresses))
      if (glance && !glance.hasChanged) checkTimes.note(addresses, glance.headTimeMs)
      return glance
    },
    reconcileBatch: Math.max(10, Math.floor(BALANCES_PER_CALL / chain.assets.length)),
  }
}
