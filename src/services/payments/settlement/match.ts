import {
  type Asset,
  type BlockRef,
  type ChainTransfer,
  type CoinBalance,
  identityOf,
} from '../../../core/chain.ts'
import { type Movements, recordedBalance } from '../../../core/holdings.ts'
import { newId } from '../../../core/ids.ts'
import type { Row } from '../../../db/schema/tables.ts'

type Transfer = Row<'transfers'>

/** What has been learnt about one deposit address on one chain. */
export type ChainUpdate = {
  chain: string
  chainTransfers: readonly ChainTransfer[]
  /** Oldest first. Coin that no transfer explains becomes a transfer with no transaction. */
  balances: readonly CoinBalance[]
  /** After a reorg: transfers in later blocks than this are gone, unless they are found again. */
  forkNumber?: number
  confirmedThrough: number
}

type Target = {
  invoiceId: string
  transfers: readonly Transfer[]
  outflows: Movements['outflows']
  now: number
}

/** An invoice's transfers as an update leaves them: its own in their order, then new ones by block. */
export function matchTransfers(
  { invoiceId, transfers, outflows, now }: Target,
  update: ChainUpdate,
): Transfer[] {
  const { chain, forkNumber = Number.POSITIVE_INFINITY, confirmedThrough } = update
  const all = transfers.map((transfer) => ({ ...transfer }))
  const onChain = (): Transfer[] => all.filter((transfer) => transfer.chain === chain)

  function add(asset: Asset): Transfer {
    const transfer = {
      id: newId('trf'),
      invoiceId,
      chain,
      createdAt: now,
      ...newTransferFields(asset),
    } as Transfer
    all.push(transfer)
    return transfer
  }

  const taken = onChain().filter((t) => t.state !== 'reorged' && t.blockNumber > forkNumber)
  for (const transfer of taken) transfer.state = 'reorged'

  const byIdentity = new Map(onChain().map((transfer) => [transfer.identity, transfer]))
  for (const seen of update.chainTransfers.filter(({ direction }) => direction === 'in')) {
    const identity = identityOf(chain, seen)
    const known = byIdentity.get(identity)
    if (known && known.state !== 'reorged') {
      // It can differ only if a provider left out an earlier log of the transaction the first time.
      known.amountBaseUnits = seen.amountBaseUnits
      continue
    }
    const standIn = seen.asset.address ? undefined : balanceThatCovers(onChain(), seen.block)
    // The balance has counted this coin already. Only an exact match can be given its transaction.
    if (standIn && (known || standIn.amountBaseUnits !== seen.amountBaseUnits)) continue
    const lost = seen.asset.address
      ? undefined
      : onChain().find((t) => t.txHash === null && isReorgedMatch(t, seen))
    const transfer = known ?? standIn ?? lost ?? add(seen.asset)
    place(transfer, seen, { identity, txHash: seen.txHash, sender: seen.counterparty })
    byIdentity.set(identity, transfer)
  }

  // A reorg's balance does not tell when coin came. Unless some has gone, a search must find that.
  const isCoinGone = taken.some(({ state, tokenAddress }) => state === 'reorged' && !tokenAddress)
  const balances = update.forkNumber === undefined || isCoinGone ? update.balances : []
  for (const balance of balances) {
    if (balanceThatCovers(onChain(), { number: balance.block.number + 1 })) continue
    const at = { chain, tokenAddress: null, blockNumber: balance.block.number }
    const recorded = recordedBalance({ transfers: all, outflows }, at)
    const surplus = { ...balance, amountBaseUnits: balance.amountBaseUnits - recorded }
    if (surplus.amountBaseUnits <= 0n) continue
    const transfer = onChain().find((t) => isReorgedMatch(t, surplus)) ?? add(balance.asset)
    place(transfer, surplus, { identity: transfer.id, txHash: null, sender: null })
  }

  for (const transfer of onChain()) {
    if (transfer.state !== 'confirming' || transfer.blockNumber > confirmedThrough) continue
    transfer.state = 'confirmed'
    transfer.firstConfirmedAt ??= now
  }

  // What was still due, and so the price, goes by this order.
  const added = all.splice(transfers.length).sort((a, b) => a.blockNumber - b.blockNumber)
  for (const transfer of added) all.push(Object.assign(transfer, { position: all.length }))
  return all
}

/** The transfer, known only from a balance, that includes any unrecorded coin up to a block. */
function balanceThatCovers(transfers: Transfer[], block: { number: number }): Transfer | undefined {
  return transfers
    .filter((t) => t.txHash === null && t.state !== 'reorged' && t.blockNumber >= block.number)
    .sort((a, b) => a.blockNumber - b.blockNumber)[0]
}

type Arrival = { asset: Asset; amountBaseUnits: bigint; block: BlockRef }

/** With no transaction to go by, the same amount on the new branch is taken for the same payment. */
function isReorgedMatch(transfer: Transfer, { asset, amountBaseUnits }: Arrival): boolean {
  const isCoin = transfer.tokenAddress === null && asset.address === null
  return isCoin && transfer.state === 'reorged' && transfer.amountBaseUnits === amountBaseUnits
}

/** Even the amount can differ when a transaction is mined again. */
function place(
  transfer: Transfer,
  { amountBaseUnits, block }: Arrival,
  origin: Pick<Transfer, 'identity' | 'txHash' | 'sender'>,
): void {
  Object.assign(transfer, origin, {
    amountBaseUnits,
    blockNumber: block.number,
    blockHash: block.hash,
    blockTimeMs: block.timeMs,
    state: 'confirming',
    lostAfterPaid: false,
  } satisfies Partial<Transfer>)
}

function newTransferFields({ symbol, address, decimals }: Asset): Partial<Transfer> {
  return {
    asset: symbol,
    tokenAddress: address,
    decimals,
    price: null,
    marketPrice: null,
    quotedBaseUnits: null,
    acceptedBy: null,
    treatment: 'unpriced',
    firstConfirmedAt: null,
    isSwept: false,
    sweepFailedAt: null,
  }
}
