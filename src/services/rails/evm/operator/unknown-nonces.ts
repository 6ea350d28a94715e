import { toHex } from 'viem'
import type { Address } from '../../../../core/chain.ts'
import type { Session } from '../../../../db/database.ts'
import { findCheckpoint } from '../../../../db/queries/chains.ts'
import { highestNonce } from '../../../../db/queries/money-out.ts'
import { findSetting, saveSetting } from '../../../../db/queries/settings.ts'
import { displayAddress } from '../../../../gateways/evm/address.ts'
import { quantity } from '../../../../gateways/evm/answers.ts'
import type { Reader } from '../../../../gateways/evm/reader.ts'
import { isFault } from '../../../../gateways/rpc-error.ts'
import { inTransaction } from '../../../kernel/context.ts'
import { haltRefunds } from '../../../payments/settlement/payout-gate.ts'
import { lockQueue } from '../operator-queue.ts'
import type { Poll } from './outcome.ts'

/** Nothing if the node will not say, as most will not for an old block. */
export async function nonceAt(
  reader: Reader,
  sender: Address,
  block: number | 'pending',
): Promise<number | undefined> {
  const tag = block === 'pending' ? block : toHex(block)
  return reader.ask(quantity, 'eth_getTransactionCount', sender, tag).catch((error) => {
    if (!isFault(error, 'refused', 'doubtful')) throw error
    return undefined
  })
}

/**
 * Raises an alert if the wallet has sent more than the records know of. It comes before every
 * signature, since the next nonce that is stored closes the gap and leaves no trace of it.
 */
export async function noticeUnknownNonces(
  { context, reader, chain }: Poll,
  sender: Address,
  minedNonces: number,
): Promise<void> {
  if (!context.chains.has(chain.id)) return
  const reported = `operator nonces ${chain.id} ${sender}`
  const countKnown = async (session: Session): Promise<number> =>
    Math.max(
      ((await highestNonce(session, chain.id, sender)) ?? -1) + 1,
      Number((await findSetting(session, reported)) ?? 0),
    )
  // What was sent just before a crash may still be in the pool.
  const used = Math.max(minedNonces, (await nonceAt(reader, sender, 'pending')) ?? 0)
  if (used <= (await countKnown(context.db))) return
  // What a key did before the install first saw the chain cannot have been one of its refunds.
  const start = await findCheckpoint(context.db, chain.id, { atOrAbove: 0 })
  const usedBefore = (start && (await nonceAt(reader, sender, start.number))) ?? 0

  await inTransaction(context, async (work) => {
    await lockQueue(work, chain.id)
    const first = Math.max(usedBefore, await countKnown(work.tx))
    if (used <= first) return
    await saveSetting(work.tx, reported, `${used}`)
    const nonces = used - first === 1 ? `nonce ${first}` : `nonces ${first} to ${used - 1}`
    await haltRefunds(work, {
      kind: 'unknown_transactions',
      subjectId: `${chain.id}:${first}`,
      message:
        `The operator wallet ${displayAddress(sender)} has used ${nonces} on ${chain.id}, of which there is ` +
        'no record: the database was restored, or the key is used elsewhere. No refund is sent until ' +
        'this is dismissed. First look in a block explorer for refunds that were paid.',
    })
  })
}
