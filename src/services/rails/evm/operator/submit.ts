import { formatTrimmed } from '../../../../core/money.ts'
import { lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { SignedAttempt } from '../../../../db/schema/money-out.ts'
import { broadcast } from '../../../../gateways/evm/sending.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { type Driving, isRefusalLasting, noteObstacle } from './outcome.ts'
import { isReorgUnread, REORG_UNREAD, readObstacle, SUPERSEDED } from './refund-checks.ts'
import { emptyAttempt, replaceIfStuck } from './replace.ts'

type Place = { isFirstInLine: boolean }

/**
 * Broadcasts a signed transaction whose nonce is unused, or an empty one in its place. Whichever is
 * mined decides the outcome: a signature that has left the server can never be taken back.
 */
export async function submit(driving: Driving, place: Place): Promise<void> {
  const { row } = driving
  const reason = await reasonToAbandon(driving)
  if (reason) {
    await abandon(driving, reason)
    return submitEmpty(driving, place, reason)
  }
  if (await isReorgUnread(driving)) return noteObstacle(driving, REORG_UNREAD)

  const last = row.attempts.findLast(({ empty }) => !empty)
  if (!last) throw new Error(`${row.id} is not signed.`)
  // One that waits behind another is not held up by its own fee, and a raised tip is paid in full.
  const attempt = place.isFirstInLine ? await replaceIfStuck(driving, last) : last
  const refusal = await broadcast(driving, attempt.raw)
  if (!refusal) return noteObstacle(driving, slowness(driving, place, attempt))
  // Behind another, it may be refused for that alone. A new attempt has made the row out of date.
  if (!place.isFirstInLine || attempt !== last || !isRefusalLasting(driving))
    return noteObstacle(driving, refusal, { isRefusal: true })
  await freeNonce(driving, refusal)
}

async function reasonToAbandon(driving: Driving): Promise<string | undefined> {
  const { abandonedFor, to, sender, value } = driving.row
  // Older releases overwrote the order with an empty one.
  const isOverwritten = to === sender && value === 0n
  return abandonedFor ?? (isOverwritten ? SUPERSEDED : (await readObstacle(driving))?.reason)
}

/** RPCs that refuse an empty transaction too are down, and the order is tried first when they are back. */
async function freeNonce(driving: Driving, refusal: string): Promise<void> {
  const reason = `No RPC would take it: ${refusal}`
  const attempt = await emptyAttempt(driving, { reason, isFirstInLine: true })
  if (!attempt) return noteObstacle(driving, refusal, { isRefusal: true })
  if (await broadcast(driving, attempt.raw)) {
    const error = `${refusal}. An empty transaction at its nonce is refused too`
    return noteObstacle(driving, error, { isRefusal: true })
  }
  await abandon(driving, reason)
  await noteObstacle(driving, beingReplaced(reason))
}

async function submitEmpty(driving: Driving, place: Place, reason: string): Promise<void> {
  const attempt = await emptyAttempt(driving, { ...place, reason })
  if (!attempt) return noteObstacle(driving, `${reason}. Only its sender's key can free its nonce`)
  const refusal = await broadcast(driving, attempt.raw)
  if (!refusal) return noteObstacle(driving, beingReplaced(reason))
  const error = `${reason}. An empty transaction at its nonce is refused: ${refusal}`
  await noteObstacle(driving, error, { isRefusal: true })
}

async function abandon({ context, row }: Driving, reason: string): Promise<void> {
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
  { context, row }: Driving,
  { isFirstInLine }: Place,
  { maxFee }: SignedAttempt,
): string | null {
  const waitedMs = context.clock() - (row.attempts[0]?.at ?? 0)
  if (!isFirstInLine || waitedMs < 2 * context.operator.replaceAfterMs) return null
  return `It is not mined, at an offer of ${formatTrimmed(BigInt(maxFee), 9)} gwei for gas`
}
