import { formatTrimmed, larger } from '../../../../core/money.ts'
import { lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { SignedAttempt } from '../../../../db/schema/money-out.ts'
import {
  broadcast,
  coinBalance,
  emptyCall,
  estimateGas,
  marketFees,
} from '../../../../gateways/evm/sending.ts'
import type { Fees, TransactionData, Wallet } from '../../../../gateways/evm/wallet.ts'
import { isFault } from '../../../../gateways/rpc-error.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { raised } from './gas.ts'
import { isRefusalLasting, noteObstacle, type Poll } from './outcome.ts'
import { isReorgUnread, REORG_UNREAD, readObstacle, SUPERSEDED } from './refund-checks.ts'
import { attemptOf, capped } from './sign.ts'

/** For the order itself, and as many again for empty attempts. */
const MAX_ATTEMPTS = 30
const UNDERPRICED = /underpriced|(fee|price|tip).{0,30}(too low|less than|below)/i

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
  if (!refusal) return noteObstacle(poll, stuckReason(poll, place, attempt))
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
function stuckReason(
  { context, row }: Poll,
  { isFirstInLine }: Place,
  { maxFee }: SignedAttempt,
): string | null {
  const waitedMs = context.clock() - (row.attempts[0]?.at ?? 0)
  if (!isFirstInLine || waitedMs < 2 * context.operator.replaceAfterMs) return null
  return `It is not mined, at an offer of ${formatTrimmed(BigInt(maxFee), 9)} gwei for gas`
}

type Terms = TransactionData & Fees & { gas: bigint; empty?: SignedAttempt['empty'] }

/** Signs a stuck transaction again, at the same nonce with higher fees. Gives the attempt to send. */
async function replaceIfStuck(poll: Poll, last: SignedAttempt): Promise<SignedAttempt> {
  const { context, reader, row } = poll
  const { wallet } = context.operator
  const { to, data, value, gasLimit: gas } = row
  if (wallet?.address !== row.sender || !gas || !isDue(poll, last)) return last

  const market = await marketFees(reader)
  if (isFeeBumpUseless(poll, last, market)) return last
  const fees = outbid(poll, market)
  // Only the newest attempt is broadcast, so one that nodes refuse would shut out one they accept.
  if (value + gas * fees.maxFee > (await coinBalance(reader, wallet.address))) return last
  return (await addAttempt(poll, wallet, { to, data, value, gas, ...fees })) ?? last
}

/** An attempt that only uses up the nonce, signed now if need be. Nothing if that cannot be done. */
async function emptyAttempt(
  poll: Poll,
  { reason, isFirstInLine }: { reason: string; isFirstInLine: boolean },
): Promise<SignedAttempt | undefined> {
  const { context, reader, row } = poll
  const { wallet } = context.operator
  const newest = row.attempts.at(-1)
  const last = newest?.empty ? newest : undefined
  if (wallet?.address !== row.sender || (last && !(isFirstInLine && isDue(poll, last)))) return last

  const order = emptyCall(wallet.address)
  const market = await marketFees(reader)
  const estimate = await estimateGas(reader, wallet.address, order).catch((error) => {
    if (!isFault(error, 'refused')) throw error
    return error.message
  })
  const gas = typeof estimate === 'string' ? (row.gasLimit ?? 0n) : raised(estimate)
  const fees = outbid(poll, market)
  if (last) {
    const hasEnoughGas = gas <= raised(BigInt(last.empty?.gas ?? 0))
    if (hasEnoughGas && isFeeBumpUseless(poll, last, market)) return last
    if (gas * fees.maxFee > (await coinBalance(reader, wallet.address))) return last
  }
  const empty = { reason, gas: `${gas}` }
  return (await addAttempt(poll, wallet, { ...order, ...fees, gas, empty })) ?? last
}

function isDue({ context, row }: Poll, last: SignedAttempt): boolean {
  const { replaceAfterMs, maxFeePerGas } = context.operator
  const alike = row.attempts.filter(({ empty }) => !empty === !last.empty)
  const hasRoom = alike.length < MAX_ATTEMPTS && raised(BigInt(last.maxFee)) <= maxFeePerGas
  return hasRoom && context.clock() - last.at >= replaceAfterMs
}

/** A raised tip is paid in full, so a refusal that is not about the fee gets only one raise. */
function isFeeBumpUseless({ row }: Poll, last: SignedAttempt, market: Fees): boolean {
  const wasRaised = row.refusedSince !== null && last.at > row.refusedSince
  return wasRaised && !UNDERPRICED.test(row.error ?? '') && market.maxFee <= BigInt(last.maxFee)
}

/** Any attempt may be in a node's pool, and the newest has the highest fees. */
function outbid(poll: Poll, market: Fees): Fees {
  const { maxFee = '0', tip = null } = poll.row.attempts.at(-1) ?? {}
  return capped(poll, {
    maxFee: larger(raised(BigInt(maxFee)), market.maxFee),
    tip: tip === null ? null : larger(raised(BigInt(tip)), market.tip ?? 0n),
  })
}

/** Gives nothing if another process has moved the transaction on. */
async function addAttempt(
  { context, chain, row }: Poll,
  wallet: Wallet,
  { empty, ...terms }: Terms,
): Promise<SignedAttempt | undefined> {
  const { id, nonce, attempts } = row
  if (nonce === null) throw new Error(`${id} is not signed.`)
  const signed = await wallet.sign({ ...terms, chainId: chain.chainId, nonce })
  const attempt = { ...attemptOf(signed, terms, context.clock()), empty }
  return inTransaction(context, async ({ tx }) => {
    const current = await lockRow(tx, 'operatorTransactions', id)
    if (current?.state !== 'signed' || current.attempts.length !== attempts.length) return undefined
    if (current.abandonedFor && !empty) return undefined
    await updateRow(tx, 'operatorTransactions', id, { attempts: [...attempts, attempt] })
    return attempt
  })
}
