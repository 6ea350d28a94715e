import { describe, expect, test } from 'vitest'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { createInvoice, draftInvoice } from '../../../../src/services/payments/invoices/create.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { startTillwatch } from '../../../support/server.ts'
import { startSmtp } from '../../../support/smtp.ts'
import { DATABASES } from '../../../support/storage.ts'
import { startSelling, submit } from '../../payments/links/setup.ts'
import { startOrders } from '../../rails/stripe/orders/setup.ts'
import { rowsOf } from '../webhooks/setup.ts'

const chain = useChain()
const saleEmail = 'owner@shop.example'

describe.each(DATABASES)('on %s', (database) => {
  test("the owner is mailed once on a sale, and the buyer's text stays text", async () => {
    const { mails, settings } = await startSmtp()
    const tw = await startTillwatch({ database, smtp: settings, chains: [chain.config()] })
    await tw.merchant.ok('PATCH', '/v1/merchant', { saleEmail, timeZone: 'Asia/Tokyo' })
    const draft = await draftInvoice(tw.context, tw.merchant.id, {
      amount: '1234.50',
      currency: 'EUR',
      description: 'Tea',
      reference: 'order-7',
      customerEmail: 'buyer@example.com',
      customerName: '<img src=x>\r\nBcc: other@example.com',
      customerAddress: {
        line1: '1 Test Street',
        city: 'Testville',
        postalCode: '1000',
        country: 'PT',
      },
    })
    const invoice = await inTransaction(tw.context, (work) =>
      createInvoice(work, { role: 'customer' }, draft),
    )
    const toOwner = () => mails.filter(({ recipients }) => recipients.includes(saleEmail))
    await tw.sync()
    await chain.pay(chain.usdc, invoice.depositAddress, usd(1357.95))
    await tw.sync()
    expect(mails).toEqual([])
    await chain.mine(3)
    await tw.sync()
    await chain.pay(chain.usdc, invoice.depositAddress, usd(1))
    await chain.mine(3)
    await tw.sync()

    expect(toOwner()).toMatchObject([
      { recipients: [saleEmail], subject: 'New sale at Test Shop: 1,234.50 EUR' },
    ])
    const [{ text, html }] = toOwner()
    const { paidAt } = await tw.merchant.invoice(invoice)
    const inTokyo = new Date(Date.parse(paidAt) + 9 * 3_600_000).toISOString().slice(11, 16)
    expect(text).toContain(
      [
        'For: Tea',
        'Reference: order-7',
        'Paid with: 1,357.95 USDC on local',
        'Buyer: <img src=x>\n  Bcc: other@example.com',
        'E-mail: buyer@example.com',
        'Address: 1 Test Street\n  Testville, 1000\n  PT',
      ].join('\n'),
    )
    expect(text).toContain(`${inTokyo} (Asia/Tokyo)`)
    expect(html).toContain(`href="${tw.url}/dashboard/invoices/${invoice.id}"`)
    expect(html).toContain('&lt;img src=x&gt;')
    expect(html).not.toContain('<img')
  })
})

test('a free invoice is a sale, and both mails say that there was nothing to pay', async () => {
  const { mails, settings } = await startSmtp()
  const tw = await startTillwatch({ smtp: settings })
  await tw.merchant.ok('PATCH', '/v1/merchant', { saleEmail })
  await tw.merchant.createInvoice({ amount: '0.00', customerEmail: 'buyer@example.com' })
  await tw.work()
  expect(mails.map(({ subject }) => subject).sort()).toEqual([
    'New sale at Test Shop: 0.00 USD',
    'Your receipt from Test Shop',
  ])
  for (const { text } of mails) expect(text).toContain('There was nothing to pay')
})

test('an order is a sale when its card is charged, and not when it is held', async () => {
  const { mails, settings } = await startSmtp()
  const { tw, paidWith } = await startOrders({ smtp: settings })
  await tw.merchant.ok('PATCH', '/v1/merchant', { saleEmail })
  const order = await paidWith()
  expect([await order.pair(), mails]).toEqual(['in_progress/authorized', []])
  await order.ask('complete')
  expect(await order.pair()).toBe('completed/paid')
  expect(mails).toMatchObject([{ subject: 'New sale at Test Shop: 25.00 USD' }])
  expect(mails[0].text).toContain(`/dashboard/orders/${order.id}`)
})

test('no mail is queued for a merchant who has not asked, or on a server that sends none', async () => {
  const tw = await startTillwatch({ smtp: (await startSmtp()).settings })
  await tw.merchant.createInvoice({ amount: '0' })
  await tw.merchant.ok('PATCH', '/v1/merchant', { saleEmail })
  await tw.restart({ smtp: undefined })
  await tw.merchant.createInvoice({ amount: '0' })
  expect(await rowsOf(tw, 'outbox')).toEqual([])
})

test('an address typed into a link is mailed only once it has paid, late or not, and the owner is told how', async () => {
  const { mails, settings } = await startSmtp()
  const { tw, createLink, pass } = await startSelling(chain, { smtp: settings })
  const typed = { email: 'stranger@mail.example' }
  await submit(await createLink({ amount: '0.00', collect: ['email'] }), typed)
  const order = await submit(await createLink({ collect: ['email'] }), typed)
  await pass(31)
  const { status, depositAddress } = await tw.merchant.invoice(order)
  expect([status, mails]).toEqual(['expired', []])

  await tw.merchant.ok('PATCH', '/v1/merchant', { saleEmail, acceptLatePaymentsForSeconds: 3_600 })
  await chain.pay(chain.usdc, depositAddress, usd(10))
  await pass(15)
  expect(mails.flatMap(({ recipients }) => recipients).sort()).toEqual([saleEmail, typed.email])
  expect(mails.find(({ recipients }) => recipients.includes(saleEmail)).text).toContain(
    'Paid with: 10 USDC on local',
  )
})
