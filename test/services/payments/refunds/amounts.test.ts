import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { DATABASES } from '../../../support/storage.ts'
import { coin, keepForReplay } from '../../../watcher/setup.ts'
import { CUSTOMER, said, startRefunding } from './setup.ts'

const chain = useChain()

const sum = (refunds) => refunds.reduce((all, one) => all + BigInt(one.amountBaseUnits), 0n)

describe.each(DATABASES)('on %s', (database) => {
  test('an invoice paid in a token and in coin is refunded only when both are back', async () => {
    const s = await startRefunding(chain, { database, paid: 4 })
    expect(said(await s.ask())).toMatch(/^409 .*it is partial. Cancelling it opens a refund/)
    await s.receive(null, coin(6))
    expect(said(await s.ask())).toMatch(/^422 .*USDC on local, ETH on local/)
    expect(said(await s.ask({ asset: 'USDC', amount: '4.01' }))).toMatch(/^422 .*the 4.00 USD/)
    expect(said(await s.ask({ asset: 'USDC', amount: '0' }))).toMatch(/^422 .*above zero/)

    await s.send(await s.open({ asset: 'USDC' }))
    await s.send(await s.open({ amount: '5.99' }))
    await s.toDepth()
    expect(await s.seen()).toMatchObject({ status: 'paid', amountRefunded: '9.99' })

    await s.send(await s.open())
    await s.toDepth()
    expect(await s.seen()).toMatchObject({ status: 'refunded', amountRefunded: '10.00' })
    expect([await s.returned(), await s.returned(null)]).toEqual([usd(4), coin(6)])
    expect(said(await s.ask())).toBe('409 All of the money is in refunds already.')
  })

  test('concurrent refunds and sends of an 18-decimal token return what came, to the base unit', async () => {
    const dai = await chain.deployToken('DAI', 18)
    const s = await startRefunding(chain, {
      database,
      paid: 0,
      invoice: { amount: '100.00' },
      on: { assets: [{ symbol: 'DAI', address: dai, decimals: 18, peg: 'USD' }] },
    })
    const received = parseEther('100') + 7n
    await chain.pay(dai, s.operatorAddress, parseEther('1000'))
    await s.receive(dai, received)

    const race = async (count, ask) => await Promise.all(Array.from({ length: count }, ask))
    const answers = [
      ...(await race(12, () => s.ask({ amount: '30.00' }))),
      ...(await race(6, () => s.ask())),
    ]
    const opened = answers.filter(({ status }) => status === 201).map(({ body }) => body)
    expect(opened.map(({ amount }) => amount)).toEqual(['30.00', '30.00', '30.00', '10.00'])
    expect(sum(opened)).toBe(received)

    const sends = await race(16, (_, index) => s.act(opened[index % 4], 'send', {}))
    expect(sends.map(({ status }) => status).sort()).toEqual([
      ...Array(4).fill(200),
      ...Array(12).fill(409),
    ])
    await s.toDepth()
    expect((await s.seen()).status).toBe('refunded')
    expect(await s.returned(dai)).toBe(received)
    expect((await s.transactions()).map(({ nonce }) => nonce).sort()).toEqual([0, 1, 2, 3])
    expect((await s.booked('refunded')).reduce((all, one) => all + one)).toBe(received)
  })

  test('the refund of a cancelled part payment waits for its money, and goes if a reorg takes it', async () => {
    const s = await startRefunding(chain, { database, paid: 0 })
    const payment = await chain.pay(chain.usdc, s.address, usd(4))
    const replay = await keepForReplay(chain, payment)
    await s.tick()
    const [refund] = (await s.cancelInvoice()).refunds
    expect(refund).toMatchObject({ status: 'awaiting_destination', amountBaseUnits: '4000000' })
    await s.act(refund, 'destination', { destination: CUSTOMER, reason: 'By phone' })
    expect(said(await s.act(refund, 'send', {}))).toMatch(/^409 .*is not confirmed/)
    expect(await s.transactions()).toEqual([])

    await chain.reorgFrom(Number(payment.blockNumber))
    expect(await s.seen()).toMatchObject({
      refunds: [{ status: 'canceled' }],
      exceptions: [{ resolution: 'cleared' }, { kind: 'refund_due', resolution: 'cleared' }],
    })

    await replay()
    await s.toDepth()
    await s.send(await s.open())
    await s.toDepth()
    const { status, exceptions } = await s.seen()
    expect([status, exceptions.at(-1).resolution]).toEqual(['cancelled', 'refunded'])
    expect(await s.returned()).toBe(usd(4))
  })
})

test('a cancelled refund frees its money and cannot be sent', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open()
  await s.act(refund, 'cancel', { reason: 'Opened by mistake' })
  expect(said(await s.act(refund, 'send', {}))).toMatch(/^409 .*it is canceled/)
  expect((await s.open()).amountBaseUnits).toBe('10000000')
})

test('a destination that is mistyped, unspendable, a token or one of ours is refused', async () => {
  const s = await startRefunding(chain)
  const refund = await s.open({ amount: '1.00', destination: undefined })
  const refused = [
    ['0xC0ffee254729296a45a3885639AC7E10F9d54979', 'fails its checksum'],
    [CUSTOMER.slice(0, -1), '40 hex digits'],
    [`0x${'0'.repeat(40)}`, 'the zero address'],
    [chain.usdc, 'is a contract'],
    [await chain.deployToken('OTHER', 18), "a token's contract"],
    [(await s.tw.merchant.createInvoice()).depositAddress, 'deposit address'],
    [s.operatorAddress, "the server's own wallet"],
  ]
  for (const [destination, why] of refused) {
    const refusal = new RegExp(`^422 .*${why}`)
    expect(said(await s.ask({ destination }))).toMatch(refusal)
    expect(said(await s.act(refund, 'destination', { destination, reason: 'Asked' }))).toMatch(
      refusal,
    )
  }
  expect((await s.seen()).refunds).toMatchObject([{ destination: null }])
})

test('only an admin changes a refund, and a merchant reads only their own', async () => {
  const { tw, invoice, open } = await startRefunding(chain)
  const { id } = await open()
  const other = await tw.addMerchant()
  const actions = ['send', 'destination', 'fail', 'cancel'].map((name) => `refunds/${id}/${name}`)
  for (const path of [`invoices/${invoice.id}/refunds`, ...actions]) {
    expect((await tw.merchant.post(`/v1/admin/${path}`, { reason: 'Mine' })).status).toBe(403)
  }
  expect((await tw.merchant.ok('GET', '/v1/refunds')).data).toMatchObject([{ id }])
  expect((await other.ok('GET', '/v1/refunds')).data).toEqual([])
  expect((await other.get(`/v1/refunds/${id}`)).status).toBe(404)
  expect((await other.get(`/v1/refunds/${id}/history`)).status).toBe(404)
})
