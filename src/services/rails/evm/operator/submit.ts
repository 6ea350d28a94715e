import { formatTrimmed } from '../../../../core/money.ts'
import { lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { SignedAttempt } from '../../../../db/schema/money-out.ts'
import { broadcast } from '../../../../gateways/evm/sending.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { isRefusalLasting, noteObstacle, type Poll } from './outcome.ts'
import { isReorgUnread, REORG_UNREAD, readObstacle, SUPERSEDED } from './refund-checks.ts'
import { emptyAttempt, replaceIfStuck } from './replace.ts'

type Place = { isFirstInLine: boolean }

/**
 * Broadcasts a signed transaction whose nonce is unused, or an empty one in its place. Whichever is
 * mined decides the outcome: a signature that has left the server can never be taken back.
 */
export async function submit(poll: Poll, place: Place): Promise<void> {
  const { row } = poll
  const reason = await reasonToAbandon(poll)
  if (reason) {
    await abandon(poll, reason)
    return submitEmpty(poll, place, reason)
  }
  if (await isReorgUnread(poll)) return noteObstacle(poll, REORG_UNREAD)

  const last = row.attempts.findLast(({ empty }) => !empty)
  if (!last) throw new Error(`${row.id} is not signed.`)
  // One that waits behind another is not held up by its own fee, and a raised tip is paid in full.
  const attempt = place.isFirstInLine ? await replaceIfStuck(poll, last) : last
  const refusal = await broadcast(poll, attempt.raw)
  if (!refusal) return noteObstacle(poll, slowness(poll, place, attempt))
  // Behind another, it may be refused for that alone. A new attempt has made the row out of date.
  if (!place.isFirstInLine || attempt !== last || !isRefusalLasting(poll))
    return noteObstacle(poll, refusal, { isRefusal: true })
  await freeNonce(poll, refusal)
}

async function reasonToAbandon(poll: Poll): Promise<string | undefined> {
  const { abandonedFor, to, sender, value } = poll.row
  // Older releases overwrote the order with an empty one.
  const isOverwritten = to === sender && value === 0n
  return abandonedFor ?? (isOverwritten ? SUPERSEDED : (await readObstacle(poll))?.reason)
}

/** RPCs that refuse an empty transaction too are down, and the order is tried first when they are back. */
async function freeNonce(poll: Poll, refusal: string): Promise<void> {
  const reason = `No RPC would take it: ${refusal}`
  const attempt = await emptyAttempt(poll, { reason, isFirstInLine: true })
  if (!attempt) return noteObstacle(poll, refusal, { isRefusal: true })
  if (await broadcast(poll, attempt.raw)) {
    const error = `${refusal}. An empty transaction at its nonce is refused too`
    return noteObstacle(poll, error, { isRefusal: true })
  }
  await abandon(poll, reason)
  await noteObstacle(poll, beingReplaced(reason))
}

async function submitEmpty(poll: Poll, place: Place, reason: string): Promise<void> {
  const attempt = await emptyAttempt(poll, { ...place, reason })
  if (!attempt) return noteObstacle(poll, `${reason}. Only its sender's key can free its nonce`)
  const refusal = await broadcast(poll, attempt.raw)
  if (!refusal) return noteObstacle(poll, beingReplaced(reason))
  const error = `${reason}. An empty transaction at its nonce is refused: ${refusal}`
  await noteObstacle(poll, error, { isRefusal: true })
}

async function abandon({ context, row }: Poll, reason: string): Promise<void> {
  if (row.abandonedFor) return
  await inTransaction(context, async ({ tx }) => {
    const current = await lockRow(tx, 'operatorTransactions', row.id)
    if (current?.state !== 'signed' || current.abandonedFor) return
    await updateRow(tx, 'operatorTransactions', row.id, { abandonedFor: reason })
  })
}

function beingReplaced(reason: string): string {
  return `${reason}. An empty transaction at its nonce is waiting to be mined`
}

/** What to say of one that the RPCs take and no block does. */
function slowness(
  { context, row }: Poll,
  { isFirstInLine }: Place,
  { maxFee }: SignedAttempt,
): string | null {
  const waitedMs = context.clock() - (row.attempts[0]?.at ?? 0)
  if (!isFirstInLine || waitedMs < 2 * context.operator.replaceAfterMs) return null
  return `It is not mined, at an offer of ${formatTrimmed(BigInt(maxFee), 9)} gwei for gas`
}
