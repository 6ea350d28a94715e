import { formatTrimmed, larger, smaller } from '../../../../core/money.ts'
import { lockRow, updateRow } from '../../../../db/queries/rows.ts'
import type { SignedAttempt } from '../../../../db/schema/money-out.ts'
import {
  broadcast,
  coinBalance,
  emptyCall,
  estimateGas,
  feeCapIn,
  isOverGasLimit,
} from '../../../../gateways/evm/sending.ts'
import type { Fees, TransactionData, Wallet } from '../../../../gateways/evm/wallet.ts'
import { isFault } from '../../../../gateways/rpc-error.ts'
import { inTransaction } from '../../../kernel/context.ts'
import {
  atMost,
  describeExcess,
  type FeeLimits,
  feeCapOf,
  feesWithin,
  lowerFeeCap,
  OVER_FEE_CAP,
  raised,
  readFeeLimits,
} from '../fee-cap.ts'
import { isRefusalLasting, noteObstacle, type Poll } from './outcome.ts'
import { isReorgUnread, REORG_UNREAD, readObstacle, SUPERSEDED } from './refund-checks.ts'
import { attemptOf, feeOf } from './sign.ts'

/** For the order itself, and as many again for empty attempts. */
const MAX_ATTEMPTS = 30
const UNDERPRICED = /underpriced|(fee|price|tip).{0,30}(too low|less than|below)/i

type Place = { isFirstInLine: boolean }
type Rejection = { refusal: string; isOverCap: boolean }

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

  const cap = await feeCapOf(poll.context, poll.chain)
  const orders = row.attempts.filter(({ empty }) => !empty)
  // A raise that has proved to be over the cap must not shut out an attempt that nodes accept.
  const last = orders.findLast((one) => feeOf(row.gasLimit, one) <= cap) ?? orders.at(-1)
  if (!last) throw new Error(`${row.id} is not signed.`)
  // One that waits behind another is not held up by its own fee, and a raised tip is paid in full.
  const attempt = place.isFirstInLine ? await replaceIfStuck(poll, last) : last
  if ('pricedOut' in attempt) return freeNonce(poll, attempt.pricedOut, attempt.pricedOut)
  const rejection = await send(poll, attempt)
  if (!rejection) return noteObstacle(poll, stuckReason(poll, place, attempt))
  const { refusal, isOverCap } = rejection

  // A new attempt has made the row out of date.
  if (attempt === last) {
    if (isOverCap) return fitUnderCap(poll, refusal)
    // Behind another, it may be refused for that alone.
    if (isOverGasLimit(refusal) || (place.isFirstInLine && isRefusalLasting(poll)))
      return freeNonce(poll, refusal, `No RPC would take it: ${refusal}`)
  }
  await noteObstacle(poll, refusal, { isRefusal: true })
}

/**
 * Gives the RPCs' objection if none takes it. One RPC is enough to send by, so the fee cap that
 * counts is the highest. It is known once each of them has refused for its own, or has stayed down.
 */
async function send(poll: Poll, attempt: SignedAttempt): Promise<Rejection | undefined> {
  const { context, chain, row } = poll
  const objection = await broadcast(poll, attempt.raw)
  if (!objection) return undefined
  const { reason, refusals } = objection
  const fee = feeOf(row.gasLimit, attempt)
  const caps = refusals.flatMap((refusal) => feeCapIn(refusal, fee) ?? [])
  const awaited = isRefusalLasting(poll) ? refusals.length : chain.rpcUrls.length
  if (caps.length === 0 || caps.length < awaited) return { refusal: reason, isOverCap: false }
  const cap = caps.reduce(larger, 0n)
  await lowerFeeCap(context, chain, cap)
  return { refusal: refusals[caps.indexOf(cap)] ?? reason, isOverCap: true }
}

/** Waiting does not mend this refusal. The order is offered for less, or gives up its nonce at once. */
async function fitUnderCap(poll: Poll, refusal: string): Promise<void> {
  const { context, reader, chain, row } = poll
  const { wallet } = context.operator
  const { to, data, value, gasLimit: gas } = row
  const orders = row.attempts.filter(({ empty }) => !empty)
  const limits = await readFeeLimits(context, reader, chain)
  if (wallet?.address !== row.sender || !gas || orders.some((one) => feeOf(gas, one) <= limits.cap))
    return noteObstacle(poll, refusal, { isRefusal: true })

  const fees = orders.length < MAX_ATTEMPTS ? feesWithin(limits, gas) : undefined
  if (!fees) return freeNonce(poll, refusal, `${OVER_FEE_CAP}: ${refusal}`)
  const attempt = await addAttempt(poll, wallet, { to, data, value, gas, ...fees })
  if (!attempt) return
  const error = (await send(poll, attempt))?.refusal ?? null
  await noteObstacle(poll, error, { isRefusal: error !== null })
}

async function reasonToAbandon(poll: Poll): Promise<string | undefined> {
  const { abandonedFor, to, sender, value } = poll.row
  // Older releases overwrote the order with an empty one.
  const isOverwritten = to === sender && value === 0n
  return abandonedFor ?? (isOverwritten ? SUPERSEDED : (await readObstacle(poll))?.reason)
}

/** RPCs that refuse an empty transaction too are down, and the order is tried first when they are back. */
async function freeNonce(poll: Poll, refusal: string, reason: string): Promise<void> {
  const attempt = await emptyAttempt(poll, { reason, isFirstInLine: true })
  if (!attempt) return noteObstacle(poll, refusal, { isRefusal: true })
  if (await send(poll, attempt)) {
    const error = `${refusal}. An empty transaction at its nonce is refused too`
    return noteObstacle(poll, error, { isRefusal: true })
  }
  await abandon(poll, reason)
  await noteObstacle(poll, beingReplaced(reason))
}

async function submitEmpty(poll: Poll, place: Place, reason: string): Promise<void> {
  const attempt = await emptyAttempt(poll, { ...place, reason })
  if (!attempt) return noteObstacle(poll, `${reason}. Only its sender's key can free its nonce`)
  const refusal = (await send(poll, attempt))?.refusal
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

/**
 * Signs a stuck transaction again, at the same nonce with higher fees. Gives the attempt to send, or
 * why it should make way: the market has passed its offer, and the fee cap keeps it from following.
 */
async function replaceIfStuck(
  poll: Poll,
  last: SignedAttempt,
): Promise<SignedAttempt | { pricedOut: string }> {
  const { context, reader, chain, row } = poll
  const { wallet } = context.operator
  const { to, data, value, gasLimit: gas } = row
  if (wallet?.address !== row.sender || !gas || !isDue(poll, last)) return last

  const limits = await readFeeLimits(context, reader, chain)
  if (isFeeBumpUseless(poll, last, limits.offer)) return last
  const fees = outbid(poll, limits, gas)
  if (!replaces(fees, last)) {
    // A refund that gave up its nonce would fail, and need an admin. Other orders are queued again.
    const mustMakeWay = row.purpose !== 'refund' && BigInt(last.maxFee) < limits.floor
    return mustMakeWay ? { pricedOut: describeExcess(context, chain, limits.cap, gas) } : last
  }
  // Only the newest attempt is broadcast, so one that nodes refuse would shut out one they accept.
  if (value + gas * fees.maxFee > (await coinBalance(reader, wallet.address))) return last
  return (await addAttempt(poll, wallet, { to, data, value, gas, ...fees })) ?? last
}

/** An attempt that only uses up the nonce, signed now if need be. Nothing if that cannot be done. */
async function emptyAttempt(
  poll: Poll,
  { reason, isFirstInLine }: { reason: string; isFirstInLine: boolean },
): Promise<SignedAttempt | undefined> {
  const { context, reader, chain, row } = poll
  const { wallet } = context.operator
  const newest = row.attempts.at(-1)
  const last = newest?.empty ? newest : undefined
  const isOverCap = last && feeOf(null, last) > (await feeCapOf(context, chain))
  const mayStand = last && !isOverCap && !(isFirstInLine && isDue(poll, last))
  if (wallet?.address !== row.sender || mayStand) return last

  const order = emptyCall(wallet.address)
  const limits = await readFeeLimits(context, reader, chain)
  const estimate = await estimateGas(reader, wallet.address, order).catch((error) => {
    if (!isFault(error, 'refused')) throw error
    return error.message
  })
  const gas = typeof estimate === 'string' ? (row.gasLimit ?? 1n) : raised(estimate)
  if (!feesWithin(limits, gas)) return last
  const fees = outbid(poll, limits, gas)
  if (last && !isOverCap) {
    const hasEnoughGas = gas <= raised(BigInt(last.empty?.gas ?? 0))
    if (hasEnoughGas && (isFeeBumpUseless(poll, last, limits.offer) || !replaces(fees, last)))
      return last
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

/** Any attempt may be in a node's pool, so this passes them all, as far as the limits allow. */
function outbid({ context, row }: Poll, { cap, offer }: FeeLimits, gas: bigint): Fees {
  const above = (field: 'maxFee' | 'tip'): bigint =>
    row.attempts.reduce(
      (most, one) => larger(most, raised(BigInt(one[field] ?? 0))),
      offer[field] ?? 0n,
    )
  const fees = { maxFee: above('maxFee'), tip: row.attempts.at(-1)?.tip ? above('tip') : null }
  return atMost(fees, smaller(context.operator.maxFeePerGas, cap / gas))
}

/** A pool drops a transaction only for one that offers a tenth more. */
function replaces({ maxFee }: Fees, last: SignedAttempt): boolean {
  return maxFee * 10n >= BigInt(last.maxFee) * 11n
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
