import { describe, expect, test } from 'vitest'
import { inTransaction } from '../../../../../src/services/kernel/context.ts'
import { enqueue } from '../../../../../src/services/kernel/outbox.ts'
import { findRecovery } from '../../../../../src/services/rails/evm/recoveries/book.ts'
import {
  planRecovery,
  queueRecovery,
} from '../../../../../src/services/rails/evm/recoveries/plan.ts'
import { TREASURY, useChain } from '../../../../support/chain.ts'
import { balanceOf } from '../../../../support/contracts.ts'
import { runToDepth } from '../../../../support/operator.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { accountsIn, ledgerRows, problemsIn } from '../../../back-office/ledger/setup.ts'
import { operatorTransactions, sendUnsigned, stablecoin, startSweeping } from '../sweeps/setup.ts'

const chain = useChain()

const AMOUNT = 5_000_000n

/** An invoice whose address holds a token that is not configured. */
async function startWithWrongToken(database) {
  const tw = await startSweeping(chain, { database })
  const { id: invoiceId, depositAddress } = await tw.merchant.createInvoice()
  const token = await chain.deployToken('OOPS', 6)
  const payment = await chain.pay(token, depositAddress, AMOUNT)
  const subject = { invoiceId, tokenAddress: token }
  const { context } = tw
  const client = context.evmClients.get('local')
  const plan = await planRecovery(context, client, subject)
  return {
    tw,
    token,
    paidAt: Number(payment.blockNumber),
    byOperator: () => inTransaction(context, (work) => queueRecovery(work, 'local', plan)),
    async byHand() {
      const { transactionHash, blockNumber } = await sendUnsigned(chain, plan.requests)
      await chain.mine(2)
      const { book } = await client.withReader((reader) =>
        findRecovery({ context, reader, chain: client.chain }, transactionHash, subject),
      )
      await inTransaction(context, book)
      const raw = await chain.rpc('eth_getRawTransactionByHash', transactionHash)
      return { raw, minedAt: Number(blockNumber) }
    },
    booked: async () =>
      (await ledgerRows(tw)).filter((row) => row.account === 'recovered').map((row) => -row.amount),
  }
}

describe.each(DATABASES)('on %s', (database) => {
  test("a deep reorg reverses the operator's recovery, which is booked again when it is mined again", async () => {
    const { tw, ...s } = await startWithWrongToken(database)
    await s.byOperator()
    await runToDepth(tw, chain, 2)
    await chain.reorgFrom(s.paidAt + 1)
    await tw.sync()
    expect(await s.booked()).toEqual([AMOUNT, -AMOUNT])

    await runToDepth(tw, chain, 2)
    expect(await s.booked()).toEqual([AMOUNT, -AMOUNT, AMOUNT])
    expect([await balanceOf(chain, s.token, TREASURY), await problemsIn(tw)]).toEqual([AMOUNT, []])
  })

  test.each([
    ['has read', true],
    ['has not reached', false],
  ])("so it does another wallet's, in a block that the watcher %s", async (_, isRead) => {
    const { tw, ...s } = await startWithWrongToken(database)
    const { raw, minedAt } = await s.byHand()
    if (isRead) await tw.sync()
    await chain.reorgFrom(minedAt)
    await tw.sync()
    expect([await s.booked(), await problemsIn(tw)]).toEqual([[AMOUNT, -AMOUNT], []])

    await chain.rpc('eth_sendRawTransaction', raw)
    await runToDepth(tw, chain, 2)
    expect([await s.booked(), await problemsIn(tw)]).toEqual([[AMOUNT, -AMOUNT, AMOUNT], []])
  })
})

test.each(['byOperator', 'byHand'])(
  'a recovery %s that a reorg took is reversed even if the chain was removed before the job ran',
  async (recover) => {
    const { tw, ...s } = await startWithWrongToken()
    await s[recover]()
    await runToDepth(tw, chain, 2)
    await chain.reorgFrom(s.paidAt + 1)
    await tw.watch()
    await tw.restart({ chains: [] })
    await tw.work()

    await tw.restart({ chains: [chain.config()] })
    await tw.advance(60_000)
    await tw.work()
    expect(await s.booked()).toEqual([AMOUNT, -AMOUNT])
  },
)

test('verifying names a recovery that is not on the chain, and of which only the ledger knows', async () => {
  const { tw, ...s } = await startWithWrongToken()
  const { minedAt } = await s.byHand()
  await tw.context.db.transaction(({ sql, tables }) => sql.delete(tables.recoveries))
  await chain.reorgFrom(minedAt)
  await tw.sync()
  expect(await problemsIn(tw)).toEqual([
    expect.stringMatching(
      /a recovery of 5000000 of local:0x\w+ is booked, but local does not show/,
    ),
  ])
})

test('a recovered token that is then configured and rescanned is booked once', async () => {
  const { tw, ...s } = await startWithWrongToken()
  await s.byHand()
  await tw.sync()
  const assets = [...chain.config().assets, stablecoin('OOPS', s.token)]
  await tw.restart({ chains: [chain.config({ assets })] })
  const payload = { chain: 'local', fromBlock: s.paidAt, toBlock: await chain.head() }
  await inTransaction(tw.context, (work) =>
    enqueue(work, { type: 'chain.rescan', payload, runAt: work.now }),
  )
  await runToDepth(tw, chain, 1)
  expect(await accountsIn(tw, 'OOPS')).toEqual({ treasury: AMOUNT, received: -AMOUNT })
  expect([await accountsIn(tw, s.token), await problemsIn(tw)]).toEqual([{}, []])
})

test('a token that burns gas is not recovered', async () => {
  const { tw, ...s } = await startWithWrongToken()
  // Counts down from 50,000, and then answers 1 to any call.
  await chain.rpc('anvil_setCode', s.token, '0x6200c3505b6001900380600457600160005260206000f3')
  await s.byOperator()
  await runToDepth(tw, chain, 2)
  expect((await operatorTransactions(tw)).at(-1)).toMatchObject({
    nonce: null,
    error: expect.stringMatching(/over the cap/),
  })
})
