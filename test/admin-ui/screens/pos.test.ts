import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { MINUTE_MS } from '../../support/paying.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { formIn, signedIn } from '../setup.ts'

const chain = useChain()

async function openCounter(database = 'sqlite') {
  const tw = await startTillwatch({ database, chains: [chain.config({ name: 'Test Net' })] })
  await tw.watch()
  const cashier = await signedIn(tw, tw.merchant)
  const charge = (amount, currency = 'USD') => cashier.act('/pos', 'charge', { amount, currency })

  async function sell(amount = '10', currency?) {
    const id = (await charge(amount, currency)).to.split('/').at(-1)
    const invoice = await tw.merchant.invoice({ id })
    return {
      invoice,
      pay: (dollars) => chain.pay(chain.usdc, invoice.depositAddress, usd(dollars)),
      cancel: () => cashier.act(`/pos/${id}`, 'cancel'),
      /** What the cashier sees once the chain has been read. */
      async screen() {
        await tw.sync()
        const { html, text } = await cashier.get(`/pos/${id}`)
        const title = /class="verdict"><h2>(.*?)</.exec(html)[1]
        return { title, text, hasCode: html.includes('"qr"'), canCancel: /Cancel sale/.test(text) }
      },
    }
  }
  return { tw, cashier, charge, sell }
}

describe.each(DATABASES)('on %s', (database) => {
  test('a sale says Paid only while confirmed money covers it', async () => {
    const { sell, cashier } = await openCounter(database)
    const sale = await sell('10,00')
    expect(await sale.screen()).toMatchObject({
      title: 'Scan to pay',
      hasCode: true,
      canCancel: true,
    })

    await sale.pay(4)
    const short = { title: '6.00 USD is missing', hasCode: true, canCancel: false }
    expect(await sale.screen()).toMatchObject(short)
    expect((await sale.cancel()).text).toContain('Money has arrived, so the sale was not cancelled')

    const { blockNumber } = await sale.pay(8)
    expect(await sale.screen()).toMatchObject({ title: 'Confirming', hasCode: false })
    await chain.mine(2)
    const overpaid = expect.stringContaining('sent 2.00 USD too much')
    expect(await sale.screen()).toMatchObject({ title: 'Paid', text: overpaid })

    await chain.reorgFrom(Number(blockNumber))
    expect(await sale.screen()).toMatchObject({ title: 'Payment lost', hasCode: false })
    expect((await cashier.get('/pos')).text).toMatch(/Recent sales.*10.00 USD.*Payment lost/)
  })

  test('a double tap makes one sale, and its form never shows the next customer as paid', async () => {
    const { tw, cashier } = await openCounter(database)
    const form = { ...formIn(await cashier.get('/pos'), 'charge'), amount: '3', currency: 'USD' }
    const [first, second] = await Promise.all([1, 2].map(() => cashier.post('/pos', form)))
    const { data } = await tw.merchant.ok('GET', '/v1/invoices')
    expect(data).toMatchObject([{ amount: '3.00', reference: 'Point of sale' }])
    expect([first.to, second.to]).toEqual(Array(2).fill(`/dashboard/pos/${data[0].id}`))

    await chain.pay(chain.usdc, data[0].depositAddress, usd(3))
    await tw.sync()
    expect((await cashier.post('/pos', form)).text).toContain('was for an earlier sale')
  })
})

test('a payment that is dropped before it is final is asked for again, with a warning', async () => {
  const sale = await (await openCounter()).sell()
  const { blockNumber } = await sale.pay(10)
  expect((await sale.screen()).title).toBe('Confirming')
  await chain.reorgFrom(Number(blockNumber))
  expect(await sale.screen()).toMatchObject({ title: 'Payment lost', hasCode: true })
})

test('a sale that is cancelled or runs out shows no code, and says so if money comes anyway', async () => {
  const { tw, sell } = await openCounter()
  const [cancelled, forgotten] = [await sell(), await sell()]
  expect((await cancelled.cancel()).to).toBe('/dashboard/pos')
  expect(await cancelled.screen()).toMatchObject({ title: 'Cancelled', hasCode: false })

  await tw.advance(16 * MINUTE_MS, chain)
  await chain.mine(3)
  expect(await forgotten.screen()).toMatchObject({ title: 'Expired', hasCode: false })
  await forgotten.pay(10)
  await chain.mine(2)
  const late = expect.stringContaining('Money has arrived, but it does not pay this sale')
  expect(await forgotten.screen()).toMatchObject({ title: 'Expired', text: late })
})

test("the cashier's screen is no view, but hurries the watcher and says when there is none", async () => {
  const { tw, cashier, sell } = await openCounter()
  const { invoice } = await sell()
  const path = `/pos/${invoice.id}`
  const { text } = await cashier.get(path, { headers: { 'accept-language': 'de' } })
  expect(text).toContain('cannot read Test Net just now')
  expect(text).toContain('Links work only on the computer')

  const { sql, tables } = tw.context.db
  expect(await sql.select().from(tables.invoices)).toMatchObject([
    { status: 'created', locale: null },
  ])
  expect(await sql.select().from(tables.watchRequests)).toMatchObject([{ subject: invoice.id }])
  const other = await signedIn(tw, await tw.addMerchant())
  expect((await other.get(path)).status).toBe(404)
  expect((await other.act(path, 'cancel')).status).toBe(404)
})

test('the keypad refuses what is not a price, and keeps the currency of its last sale', async () => {
  const { tw, cashier, charge, sell } = await openCounter()
  for (const [amount, cause] of [
    ['', 'must be more than zero'],
    ['0,00', 'must be more than zero'],
    ['-1', 'must be a number'],
    ['1,000', 'could be read in two ways'],
    ['0.001', 'more decimal places'],
  ]) {
    expect((await charge(amount)).text, amount).toContain(cause)
  }
  expect((await sell('0,005', 'ETH')).invoice).toMatchObject({ amount: '0.005', currency: 'ETH' })

  await tw.merchant.createInvoice({ amount: '77.00', currency: 'EUR' })
  const { html, text } = await cashier.get('/pos')
  expect(html).toContain('<option value="ETH" selected')
  expect(text).toMatch(/Recent sales.* 0.005 ETH/)
  expect(text).not.toContain('77.00')
})
