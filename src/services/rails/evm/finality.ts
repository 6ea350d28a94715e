import type { BlockRef } from '../../../core/chain.ts'
import type { Session } from '../../../db/database.ts'
import { allCursors, findCheckpoint, lockCursor } from '../../../db/queries/chains.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { areOnOneBranch } from '../../../gateways/ancestry.ts'
import type { Reader } from '../../../gateways/evm/reader.ts'
import type { Work } from '../../kernel/context.ts'

type Block = Pick<BlockRef, 'number' | 'hash'>

/** A checkpoint that descends from some block. While it stands, so does the block. */
export type Anchor = Block & { chain: string }

/** Where a block stands on the branch that the watcher follows, which is the only one that counts. */
export type Standing =
  { is: 'not_reached' | 'orphaned' } | { is: 'confirming' | 'final'; anchor: Anchor }

export async function standingOf(
  db: Session,
  reader: Reader,
  chain: string,
  block: Block,
): Promise<Standing> {
  const anchor = await findCheckpoint(db, chain, { atOrAbove: block.number })
  if (!anchor) return { is: 'not_reached' }
  if (!(await areOnOneBranch(reader, block, anchor))) return { is: 'orphaned' }
  const confirmedThrough = (await allCursors(db)).get(chain)?.confirmedThrough ?? 0
  return { is: block.number <= confirmedThrough ? 'final' : 'confirming', anchor }
}

/** Keeps the watcher from moving until the commit. Gives nothing if a reorg has taken the anchor. */
export async function holdAnchor(
  { tx }: Work,
  anchor: Anchor,
): Promise<Row<'cursors'> | undefined> {
  const cursor = await lockCursor(tx, anchor.chain)
  const checkpoint = await findCheckpoint(tx, anchor.chain, { atOrBelow: anchor.number })
  return checkpoint?.hash === anchor.hash ? cursor : undefined
}
