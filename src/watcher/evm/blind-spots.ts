import type { EvmChain } from '../../core/chain.ts'
import { canExpire } from '../../core/invoice/machine.ts'
import { findOffer } from '../../core/invoice/quotes.ts'
import { chainsWithLogScans, skippedBlocks } from '../../db/queries/watching.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { EvmContext } from '../../services/rails/evm/context.ts'
import { type Account, accountsThatDiffer, type Holding } from './holdings.ts'
import { scanSkippedLogs } from './scan-logs.ts'

type Cursor = Row<'cursors'>

/** Has the logs of skipped blocks scanned where balances cannot show what came. */
export type BlindSpots = {
  /** Code means that a sweep was sent. If none is recorded, it may have taken an unseen payment. */
  lookIntoNewCode(cursor: Cursor, holdings: Holding[]): Promise<void>
  /** A token can stop answering after a skip. Gives the invoices that must not expire yet. */
  lookIntoUnreadable(cursor: Cursor, accounts: Account[], holdings: Holding[]): Promise<string[]>
}

export function createBlindSpots(context: EvmContext, chain: EvmChain): BlindSpots {
  const { db } = context
  const withKnownCode = new Set<string>()
  let scannedThrough = 0

  return {
    async lookIntoNewCode(cursor, holdings) {
      const differing = accountsThatDiffer(holdings)
      const ids = holdings
        .filter(
          ({ account, hasCode }) =>
            hasCode && account.outflows.length === 0 && !differing.has(account),
        )
        .map(({ account }) => account.invoice.id)
        .filter((id) => !withKnownCode.has(id))
      if (ids.length === 0) return
      const skipped = await skippedBlocks(db, cursor)
      await scanSkippedLogs(context, chain.id, [{ floor: 0, skipped }])
      for (const id of ids) withKnownCode.add(id)
    },

    async lookIntoUnreadable(cursor, accounts, holdings) {
      const unreadable = chain.assets.filter(
        (asset) =>
          holdings.filter((one) => one.asset.address === asset.address).length < accounts.length,
      )
      const ids = accounts
        .map(({ invoice }) => invoice)
        .filter(({ status }) => canExpire(status))
        .filter((invoice) =>
          unreadable.some(({ address }) => findOffer(invoice, chain.id, address)),
        )
        .map(({ id }) => id)
      if (ids.length === 0) return []

      const skipped = await skippedBlocks(db, cursor)
      if (skipped.through !== scannedThrough)
        await scanSkippedLogs(context, chain.id, [{ floor: 0, skipped }])
      scannedThrough = skipped.through
      return (await chainsWithLogScans(db)).includes(chain.id) ? ids : []
    },
  }
}
