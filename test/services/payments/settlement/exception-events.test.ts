import { expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { startShop } from '../exceptions/setup.ts'

const chain = useChain()

test("an exception's event follows its money: confirmed, undone, and resolved", async () => {
  const s = await startShop(chain)
  const invoice = await s.expired()
  const told = async () =>
    (await s.events(invoice))
      .filter(({ type }) => type.startsWith('invoice.exception'))
      .map(
        ({ type, data }) =>
          `${type} ${data.transfers.at(-1).status} ${data.exceptions.at(-1).resolution}`,
      )

  const { blockNumber } = await chain.pay(chain.usdc, invoice.depositAddress, usd(5))
  await s.settle()
  await s.confirm()
  await s.resolve(invoice, 'late_payment', 'keep')
  await chain.reorgFrom(Number(blockNumber))
  await s.settle()
  expect(await told()).toEqual([
    'invoice.exception confirming null',
    'invoice.exception_updated confirmed null',
    'invoice.exception_updated confirmed kept',
    'invoice.exception_updated reorged kept',
  ])
})

test.each([
  ['at once', 100],
  ['a few at a time', 5],
])('events grow in proportion to transfers that come %s', async (_, perBlock) => {
  const s = await startShop(chain)
  const invoice = await s.expired()
  const bytes = [0]
  for (let sent = 1; sent <= 200; sent++) {
    await chain.pay(chain.usdc, invoice.depositAddress, usd(0.01))
    if (sent % perBlock === 0) await s.tw.watch()
    if (sent % 100 === 0) bytes.push(JSON.stringify(await s.events(invoice)).length)
  }
  // Were it the square, the second hundred would cost three times the first.
  expect((bytes[2] - bytes[1]) / bytes[1]).toBeLessThan(1.5)

  const events = (await s.events(invoice)).filter(({ type }) => type === 'invoice.exception')
  const announced = new Set(events.map(({ data }) => data.exceptions.at(-1).id))
  expect([announced.size, events.at(-1).data.abridged]).toEqual([200, true])
  expect((await s.seen(invoice)).transfers).toHaveLength(200)
})
