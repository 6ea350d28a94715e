import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { STRANGER, write } from '../../../support/contracts.ts'
import { startRpcProxy, TRACES } from '../../../support/rpc-proxy.ts'
import { DATABASES } from '../../../support/storage.ts'
import { coin, deployWallet, keepForReplay } from '../../../watcher/setup.ts'
import { CUSTOMER, said, signPayment, startRefunding } from './setup.ts'

const chain = useChain()

const hashOf = ({ transactionHash }) => ({ txHash: transactionHash })

test('a mined transaction with the wrong asset, amount or recipient, or reverted, is a 422', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open()
  const lookalike = await chain.deployToken('USDC', 6)
  const penniless = { from: STRANGER, gas: 100_000n }
  const wrong = [
    [await chain.pay(lookalike, CUSTOMER, usd(10)), 'no transfer of exactly 10 USDC'],
    [await chain.pay(null, CUSTOMER, usd(10)), 'no transfer of exactly 10 USDC'],
    [await write(chain, chain.usdc, 'transfer', [CUSTOMER, usd(10)], penniless), 'was reverted'],
    [await chain.pay(chain.usdc, STRANGER, usd(10)), 'no transfer of exactly 10 USDC'],
    [await chain.pay(chain.usdc, CUSTOMER, usd(10) - 1n), 'but sends 9.999999 USDC there'],
    [await chain.pay(chain.usdc, CUSTOMER, usd(10) + 1n), 'but sends 10.000001 USDC there'],
  ]
  for (const [receipt, why] of wrong) {
    expect(said(await s.act(refund, 'send', hashOf(receipt)))).toMatch(new RegExp(`^422 .*${why}`))
  }
  expect((await s.read(refund)).status).toBe('awaiting_send')
})

describe.each(DATABASES)('on %s', (database) => {
  test('hashes given before they are mined are judged later, and one transfer settles one refund', async () => {
    const s = await startRefunding(chain, { database })
    const open = () => s.open({ amount: '3.00' })
    const [first, twin, short] = [await open(), await open(), await open()]
    const [right, tooLittle] = [await signPayment(chain, usd(3)), await signPayment(chain, usd(2))]
    await Promise.all([s.send(first, right), s.send(twin, right), s.send(short, tooLittle)])
    await s.toDepth()
    expect((await s.seen()).refunds.map(({ status }) => status)).toEqual(Array(3).fill('sending'))

    await right.mine()
    await tooLittle.mine()
    await s.toDepth()
    const twins = [await s.read(first), await s.read(twin)]
    expect(twins.map(({ status }) => status).sort()).toEqual(['completed', 'failed'])
    expect(twins.find(({ error }) => error).error).toMatch(/has already settled another refund/)
    expect((await s.read(short)).error).toMatch(/but sends 2 USDC there/)
    expect(await s.booked('admin_wallet')).toEqual([-usd(3)])
  })

  test('two equal transfers in one transaction settle two refunds and no more, even in a race', async () => {
    const s = await startRefunding(chain, { database })
    const refunds = [await s.open({ amount: '5.00' })]
    for (let more = 0; more < 4; more++) {
      const { id, depositAddress } = await s.tw.merchant.createInvoice({ amount: '5.00' })
      await s.receive(chain.usdc, usd(5), depositAddress)
      const body = { reason: 'Returned', destination: CUSTOMER }
      refunds.push(await s.tw.admin.ok('POST', `/v1/admin/invoices/${id}/refunds`, body))
    }
    const batch = [Array(2).fill(CUSTOMER), Array(2).fill(usd(5))]
    const both = hashOf(await write(chain, chain.usdc, 'transferMany', batch))

    const answers = await Promise.all(refunds.map((refund) => s.act(refund, 'send', both)))
    expect(answers.map(said).sort()).toEqual([
      ...Array(2).fill('200 sending'),
      ...Array(3).fill(expect.stringMatching(/^422 .*already settled another refund/)),
    ])
    await s.toDepth()
    expect(await s.booked('refunded')).toEqual([usd(5), usd(5)])
  })

  test('a refund completes at full depth: a shallow reorg delays it, and a deep one reopens it', async () => {
    const s = await startRefunding(chain, { database })
    const refund = await s.open()
    const payment = await chain.pay(chain.usdc, CUSTOMER, usd(10))
    const replay = await keepForReplay(chain, payment)
    async function statusAfter(change) {
      await change
      await s.tick()
      return (await s.read(refund)).status
    }
    await s.send(refund, payment)
    expect(await statusAfter(chain.mine())).toBe('sending')
    await chain.reorgFrom(Number(payment.blockNumber))
    expect(await statusAfter(chain.mine(3))).toBe('sending')

    await replay()
    const minedAt = await chain.head()
    expect(await statusAfter(chain.mine())).toBe('sending')
    expect(await s.booked('refunded')).toEqual([])
    expect(await statusAfter(chain.mine())).toBe('completed')

    expect(await statusAfter(chain.reorgFrom(minedAt))).toBe('sending')
    expect(await s.booked('refunded')).toEqual([usd(10), -usd(10)])
    expect((await s.tw.merchant.events()).map(({ type }) => type)).toContain('refund.reorged')

    await replay()
    expect(await statusAfter(chain.mine(2))).toBe('completed')
    expect(await s.booked('refunded')).toEqual([usd(10), -usd(10), usd(10)])
  })

  test('a transaction that was given up on and is mined after all is not paid a second time', async () => {
    const s = await startRefunding(chain, { database })
    const refund = await s.open()
    const slow = await signPayment(chain, usd(10))
    const why = { reason: 'Dropped' }
    await s.send(refund, slow)
    expect(said(await s.act(refund, 'fail', why))).toBe('200 failed')

    await slow.mine()
    const paid = /^409 Transaction 0x\w+ has paid this refund/
    expect(said(await s.act(refund, 'send', {}))).toMatch(paid)
    expect(said(await s.act(refund, 'cancel', why))).toMatch(paid)
    expect(said(await s.act(refund, 'destination', { ...why, destination: STRANGER }))).toMatch(
      paid,
    )
    await s.send(refund, slow)
    expect(said(await s.act(refund, 'fail', why))).toMatch(paid)

    await s.toDepth()
    expect([(await s.read(refund)).status, await s.returned()]).toEqual(['completed', usd(10)])
  })
})

test('coin from a contract wallet needs traces, and losing them later does not fail the refund', async () => {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { paid: 0, on: { rpcUrls: [proxy.url] } })
  await s.receive(null, coin(10))
  const [first, second] = [await s.open({ amount: '5.00' }), await s.open()]
  const payment = await (await deployWallet(chain)).pay(CUSTOMER, coin(5), coin(5))
  await s.send(first, payment)

  const restore = proxy.withhold(TRACES)
  await s.tw.restart()
  expect(said(await s.act(second, 'send', hashOf(payment)))).toMatch(/^422 .*RPC has traces/)
  await s.toDepth()
  expect((await s.read(first)).status).toBe('sending')

  restore()
  await s.tw.restart()
  await s.send(second, payment)
  await s.tick()
  expect((await s.seen()).status).toBe('refunded')
})
