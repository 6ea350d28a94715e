import { keccak256, parseTransaction } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../../support/chain.ts'
import { STRANGER } from '../../../../support/contracts.ts'
import { startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../../support/storage.ts'
import { CUSTOMER, said, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

/** A paid invoice whose refund the operator wallet has been told to send. */
async function startQueued(database) {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { database, paid: 0, on: { rpcUrls: [proxy.url] } })
  const other = await s.tw.merchant.createInvoice()
  await s.receive(chain.usdc, usd(10), other.depositAddress)
  const paidAt = Number((await s.receive(chain.usdc, usd(10))).blockNumber)
  const refund = await s.open()
  await s.send(refund)
  const broadcasts = () => proxy.callsTo('eth_sendRawTransaction').map(({ params }) => params[0])
  return {
    ...s,
    refund,
    broadcasts,
    payments: () => broadcasts().filter((raw) => parseTransaction(raw).data),
    async losePayment() {
      await chain.rpc('anvil_dropAllTransactions')
      await chain.reorgFrom(paidAt)
    },
    async refundOther() {
      const fields = { reason: 'Returned', destination: CUSTOMER, amount: '1.00' }
      const later = await s.tw.admin.ok('POST', `/v1/admin/invoices/${other.id}/refunds`, fields)
      return s.send(later)
    },
  }
}

const HELD_BACK = {
  status: 'canceled',
  error: expect.stringMatching(/^It was held back because \w/),
}

describe.each(DATABASES)('on %s', (database) => {
  test('a refund whose money has gone is not signed, even before the watcher knows', async () => {
    const s = await startQueued(database)
    await s.losePayment()
    await s.tw.work()
    await s.toDepth()
    expect(await s.read(s.refund)).toMatchObject(HELD_BACK)
    expect([s.broadcasts(), await s.transactions()]).toMatchObject([[], [{ nonce: null }]])
  })

  test('a signed refund whose money has gone is replaced by an empty transaction', async () => {
    const s = await startQueued(database)
    await s.tick()
    await s.losePayment()
    const before = s.payments().length
    await s.tw.advance(600_000)
    await s.tw.work()
    const later = await s.refundOther()
    await s.toDepth()

    expect(s.payments().slice(before)).not.toContain(s.payments()[0])
    expect(await s.read(s.refund)).toMatchObject(HELD_BACK)
    expect([(await s.read(later)).status, await s.returned()]).toEqual(['completed', usd(1)])
    expect(await s.booked('gas')).toHaveLength(2)
  })

  test('an admin who withdraws a refund as it is being signed either wins or is refused', async () => {
    const s = await startQueued(database)
    const [answer] = await Promise.all([s.act(s.refund, 'fail', { reason: 'No' }), s.tw.work()])
    await s.toDepth()
    expect([
      ['200', 'failed', 0n],
      ['409', 'completed', usd(10)],
    ]).toContainEqual([
      said(answer).slice(0, 3),
      (await s.read(s.refund)).status,
      await s.returned(),
    ])
  })
})

test('a refund waits without a nonce while its money is confirming again', async () => {
  const s = await startQueued()
  await s.losePayment()
  await chain.pay(chain.usdc, s.address, usd(10))
  await s.tick()
  expect(await s.transactions()).toMatchObject([
    { state: 'queued', nonce: null, error: expect.stringMatching(/held back/) },
  ])
  await s.toDepth()
  await s.toDepth()
  expect([(await s.read(s.refund)).status, await s.returned()]).toEqual(['completed', usd(10)])
})

test('a refund that was given up is completed and booked if it is mined all the same', async () => {
  const s = await startQueued()
  await s.tick()
  await s.losePayment()
  await s.tick()
  expect(parseTransaction(s.broadcasts().at(-1))).toMatchObject({ to: s.operatorAddress, nonce: 0 })

  const [payment] = s.payments()
  await chain.rpc('anvil_dropAllTransactions')
  await chain.rpc('eth_sendRawTransaction', payment)
  await chain.mine()
  await s.toDepth()
  expect(await s.read(s.refund)).toMatchObject({ status: 'completed', txHash: keccak256(payment) })
  expect(await s.booked('refunded')).toEqual([usd(10)])
})

test('a completed refund is not sent again when a reorg takes its payment too', async () => {
  const s = await startQueued()
  await s.toDepth()
  expect(await s.returned()).toBe(usd(10))
  await s.losePayment()
  await s.toDepth()
  await s.toDepth()
  expect(await s.read(s.refund)).toMatchObject(HELD_BACK)
  expect([await s.returned(), await s.booked('refunded')]).toEqual([0n, [usd(10), -usd(10)]])
})

test('a payment that a reorg revives after its refund has failed is recorded', async () => {
  const s = await startQueued()
  await s.tick()
  await chain.rpc('anvil_dropAllTransactions')
  const terms = { chainId: chain.chainId, nonce: 0, gas: 21_000n, gasPrice: 10n ** 11n }
  const usurper = await privateKeyToAccount(s.operatorKey).signTransaction({
    to: STRANGER,
    ...terms,
  })
  await chain.rpc('eth_sendRawTransaction', usurper)
  await chain.mine()
  const takenAt = await chain.head()
  await s.toDepth()
  expect(said(await s.act(s.refund, 'cancel', { reason: 'Not owed' }))).toBe('200 canceled')

  const [payment] = s.payments()
  await chain.reorgFrom(takenAt)
  await chain.rpc('eth_sendRawTransaction', payment)
  await chain.mine()
  await s.toDepth()
  const { data } = await s.tw.admin.ok('GET', '/v1/refunds?status=completed')
  expect(data).toMatchObject([{ txHash: keccak256(payment) }])
  expect([await s.returned(), await s.booked('refunded')]).toEqual([usd(10), [usd(10)]])
})
