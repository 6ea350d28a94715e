import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { inTransaction } from '../../../src/services/kernel/context.ts'
import { findRecovery } from '../../../src/services/rails/evm/recoveries/book.ts'
import { planRecovery } from '../../../src/services/rails/evm/recoveries/plan.ts'
import { accountsIn, problemsIn } from '../../services/back-office/ledger/setup.ts'
import { sendUnsigned, startSweeping } from '../../services/rails/evm/sweeps/setup.ts'
import { TREASURY, useChain } from '../../support/chain.ts'
import { balanceOf } from '../../support/contracts.ts'
import { runToDepth } from '../../support/operator.ts'
import { DATABASES } from '../../support/storage.ts'
import { auditLog, commandsFor, whileMining } from '../money-setup.ts'

const chain = useChain()
const other = useChain({ chainId: 56 })

const ONE = parseEther('1')

test('the operator recovers a wrong token, and more of it while the first recovery is not final', async () => {
  const tw = await startSweeping(chain)
  const { id, depositAddress } = await tw.merchant.createInvoice()
  const token = await chain.deployToken('OOPS', 18)
  const run = commandsFor(tw, chain.config())
  const args = ['recover', '--invoice', id, '--chain', 'local', '--token', token]
  for (const total of [ONE, 2n * ONE]) {
    await chain.pay(token, depositAddress, ONE)
    const { code } = await whileMining(chain, run(args, tw.operatorKey))
    expect([code, await balanceOf(chain, token, TREASURY)]).toEqual([0, total])
  }

  await runToDepth(tw, chain, 1)
  expect(await accountsIn(tw, token)).toEqual({ treasury: 2n * ONE, recovered: -2n * ONE })
  expect(await problemsIn(tw)).toEqual([])
  expect(await tw.merchant.invoice({ id })).toMatchObject({ status: 'created', transfers: [] })
})

test('coin on another chain is refused for a contract treasury that is not there, until it is forced', async () => {
  const tw = await startSweeping(chain, { database: 'postgres' })
  await chain.rpc('anvil_setCode', TREASURY, '0x00')
  const { id, depositAddress } = await tw.merchant.createInvoice()
  await other.pay(null, depositAddress, ONE)
  await other.pay(null, tw.operator, ONE)
  const run = commandsFor(tw, chain.config())
  const args = ['recover', '--invoice', id, '--rpc-url', other.rpcUrl]

  const refused = await run(args, tw.operatorKey)
  expect(refused.code).toBe(1)
  expect(refused.stderr).toMatch(/is a contract on local, and has no code on chain 56.*--force/)
  const forced = await whileMining(
    other,
    run([...args, '--force', '--reason', 'Ours'], tw.operatorKey),
  )
  expect([forced.code, await balanceOf(other, null, TREASURY)]).toEqual([0, ONE])

  const gas = ONE - (await balanceOf(other, null, tw.operator))
  expect(await accountsIn(tw, 'BNB')).toEqual({
    treasury: ONE,
    recovered: -ONE,
    gas,
    operator_wallet: -gas,
  })
  expect(await problemsIn(tw)).toEqual([])
  expect(await auditLog(tw)).toMatchObject([
    { action: 'recover', subjectId: id, reason: 'Ours', details: { force: true } },
  ])
})

test('with no key, coin on another chain is recovered by the printed transactions and booked with --tx', async () => {
  const tw = await startSweeping(chain)
  const { id, depositAddress } = await tw.merchant.createInvoice()
  await other.pay(null, depositAddress, ONE)
  const run = commandsFor(tw, chain.config())
  const args = ['recover', '--invoice', id, '--rpc-url', other.rpcUrl]

  const { transactionHash } = await sendUnsigned(
    other,
    (await run([...args, '--json'])).json.unsigned,
  )
  expect(await balanceOf(other, null, TREASURY)).toBe(ONE)
  expect((await run([...args, '--tx', transactionHash])).stdout).toBe('1 BNB is in the ledger.\n')
  expect(await accountsIn(tw, 'BNB')).toEqual({ treasury: ONE, recovered: -ONE })
})

describe.each(DATABASES)('on %s', (database) => {
  test("another wallet's recovery is booked once, and only at full depth", async () => {
    const tw = await startSweeping(chain, { database })
    const { context } = tw
    const client = context.evmClients.get('local')
    const { id: invoiceId, depositAddress } = await tw.merchant.createInvoice()
    const subject = { invoiceId, tokenAddress: await chain.deployToken('OOPS', 18) }
    const book = async ({ transactionHash }) => {
      const recovery = await client.withReader((reader) =>
        findRecovery({ context, reader, chain: client.chain }, transactionHash, subject),
      )
      await inTransaction(context, recovery.book)
    }
    await expect(planRecovery(context, client, subject)).rejects.toThrow(/holds no/)

    const payment = await chain.pay(subject.tokenAddress, depositAddress, ONE)
    const receipt = await sendUnsigned(
      chain,
      (await planRecovery(context, client, subject)).requests,
    )
    await expect(book(payment)).rejects.toThrow(/moves none of this asset/)
    await chain.mine()
    await expect(book(receipt)).rejects.toThrow(/not at full depth/)
    await chain.mine()
    await Promise.all([book(receipt), book(receipt)])
    expect(await accountsIn(tw, subject.tokenAddress)).toEqual({ treasury: ONE, recovered: -ONE })
  })
})
