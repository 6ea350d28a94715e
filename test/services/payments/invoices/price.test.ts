import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { exportLedger } from '../../../../src/services/back-office/exports/ledger.ts'
import { reviewInvoice } from '../../../../src/services/back-office/ledger/review.ts'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { startWithStripe } from '../../../support/cards.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { MINUTE_MS, openExceptions, startPaying } from '../../../support/paying.ts'
import { startProvider } from '../../../support/rate-providers.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'
import { startShop } from '../exceptions/setup.ts'
import { CUSTOMER, said, startRefunding } from '../refunds/setup.ts'

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })

const ETH = { symbol: 'ETH', native: true, decimals: 18 }
const NO_RATES = { providers: [] }
const asked = ({ paymentOptions }) => paymentOptions.map((o) => `${o.amount} ${o.asset} ${o.chain}`)
const problemsOf = async (tw) => (await verifyLedger(tw.context)).problems

describe.each(DATABASES)('on %s', (database) => {
  test('a price in ETH is asked exactly with no rate, holds for ever, and is refunded in parts', async () => {
    const price = { amount: '0.050000000001', currency: 'eth' }
    const s = await startRefunding(chain, { database, paid: 0, rates: NO_RATES, invoice: price })
    expect(s.invoice).toMatchObject({ ...price, currency: 'ETH', amountReceived: '0.00' })
    expect(asked(s.invoice)).toEqual(['0.050000000001 ETH local'])

    await s.receive(null, 1n)
    expect((await s.seen()).transfers).toMatchObject([{ status: 'ignored' }])
    await s.receive(null, parseEther('0.02'))
    const partial = await s.seen()
    await s.tw.advance(90 * MINUTE_MS, chain)
    await inTransaction(s.tw.context, (work) => reviewInvoice(work, s.invoice.id))
    expect(await s.seen()).toMatchObject({ status: 'partial', version: partial.version })
    expect(asked(await s.seen())).toEqual(['0.030000000001 ETH local'])
    const page = await s.view()
    expect(page).toContain('0.02 ETH has arrived. Pay the remaining 0.030000000001 ETH.')
    expect(page).not.toContain('role="timer"')

    await s.receive(null, parseEther('0.030000000001'))
    expect(await s.seen()).toMatchObject({ status: 'paid', amountReceived: price.amount })
    expect(said(await s.ask({ amount: '1' }))).toContain('more than the 0.050000000001 ETH')
    for (const amount of ['0.01', undefined]) {
      await s.send(await s.open({ amount }))
      await s.toDepth()
    }
    const refunded = await s.seen()
    expect(refunded).toMatchObject({ status: 'refunded', amountRefunded: price.amount })
    expect(refunded.refunds.map(({ amount }) => amount)).toEqual(['0.01', '0.040000000001'])
    expect([openExceptions(refunded), await problemsOf(s.tw)]).toEqual([[], []])
  })

  test('a full discount is paid at once with nothing set up, and cannot be refunded', async () => {
    const tw = await startTillwatch({ database, rates: NO_RATES })
    const customer = await tw.merchant.ok('POST', '/v1/customers', {})
    const free = { amount: '0.00', currency: 'EUR', customerId: customer.id }
    const invoice = await tw.merchant.createInvoice({ ...free, useBalance: true })
    expect(invoice).toMatchObject({
      status: 'paid',
      paidAt: invoice.createdAt,
      amountDue: '0.00',
      depositAddress: null,
      paymentOptions: [],
      exceptions: [],
    })
    expect(await tw.merchant.path(invoice)).toEqual(['created', 'paid'])
    const events = (await tw.merchant.events()).map(({ type }) => type)
    expect(events.sort()).toEqual(['invoice.created', 'invoice.paid'])

    const headings = { en: 'Nothing to Pay', de: 'Nichts zu bezahlen', fr: 'Rien à payer' }
    for (const [language, heading] of Object.entries(headings)) {
      const page = await fetch(invoice.checkoutUrl, { headers: { 'accept-language': language } })
      expect(await page.text()).toContain(`<h1>${heading}</h1>`)
    }
    const refund = await tw.admin.post(`/v1/admin/invoices/${invoice.id}/refunds`, { reason: 'No' })
    expect(said(refund)).toMatch(/^409 .*nothing to refund/)
    const topUp = await tw.merchant.post('/v1/invoices', { ...free, purpose: 'top_up' })
    expect(said(topUp)).toBe('422 amount: must be more than zero for a top-up')

    await tw.advance(1_000)
    const metrics = await tw.admin.ok('GET', '/v1/admin/metrics')
    expect(metrics).toMatchObject({ counts: { paid: 1, funded: 0 }, confirmationP95Seconds: null })
    expect(await problemsOf(tw)).toEqual([])
  })
})

test('an asset is offered on each chain that has it, to the places that all of them have', async () => {
  const assets = [
    { symbol: 'USDC', address: await other.deployToken('USDC', 18), decimals: 18, peg: 'USD' },
    { symbol: 'USDC.e', address: other.usdc, decimals: 6, peg: 'USD' },
    { ...ETH, symbol: 'RON', rateSymbol: 'RONIN' },
  ]
  const chains = [other.config({ assets }), chain.config()]
  const rates = { fixed: { 'USDC/USD': '0.5', 'RON/USD': '0.2', 'ETH/USD': '2000' } }
  const { tw } = await startWithStripe({ chains, rates })
  const create = (fields) => tw.merchant.post('/v1/invoices', { amount: '10.00', ...fields })

  const { body: invoice } = await create({ currency: 'usdc' })
  expect(invoice).toMatchObject({ amount: '10.00', currency: 'USDC', methods: ['crypto'] })
  expect(invoice.paymentOptions.map((o) => o.amountBaseUnits)).toEqual([
    `${10n ** 19n}`,
    '10000000',
  ])
  expect(asked((await create({ currency: 'USDC.E' })).body)).toEqual(['10 USDC.e other'])
  expect(asked((await create({ currency: 'ron' })).body)).toContain('0.001 ETH local')
  expect((await create({ currency: 'ETH', amount: '0' })).body.status).toBe('paid')

  expect(said(await create({ currency: 'USDC', amount: '1.0000001' }))).toBe(
    "422 amount: has more decimal places than USDC's 6 on local",
  )
  expect(said(await create({ currency: 'DOGE' }))).toMatch(/^422 currency.*: USDC, USDC.e, ETH$/)
  expect(said(await create({ currency: 'ETH', methods: ['card'] }))).toMatch(/^422 methods/)
  const order = await tw.merchant.post('/v1/orders', { amount: '1', currency: 'ETH' })
  expect(said(order)).toMatch(/^422 currency/)

  await tw.watch()
  await chain.pay(chain.usdc, invoice.depositAddress, usd(4))
  await other.pay(assets[0].address, invoice.depositAddress, parseEther('6'))
  await Promise.all([chain.mine(3), other.mine(3)])
  await tw.sync()
  expect(await tw.merchant.invoice(invoice)).toMatchObject({
    status: 'paid',
    amountReceived: '10.00',
  })
})

test('a rate provider that hangs does not hold up a price in an asset', async () => {
  const provider = await startProvider('coinbase')
  provider.hang()
  const tw = await startTillwatch({
    chains: [chain.config()],
    rates: { providers: [provider.config] },
  })
  const invoice = await tw.merchant.createInvoice({ amount: '0.05', currency: 'ETH' })
  expect(asked(invoice)).toEqual(['0.05 ETH local'])
})

test.each([
  ['0.05', '0.049996', 'paid'],
  ['0.05', '0.049994', 'partial underpaid'],
  ['0.05', '0.050004', 'paid'],
  ['0.05', '0.050006', 'paid overpaid'],
  ['0.000008', '0.000006', 'partial underpaid'],
])('at 2,000 USD, a price of %s ETH that is sent %s is %s', async (amount, sent, standing) => {
  const s = await startPaying({ chains: [chain.config()], invoice: { amount, currency: 'ETH' } })
  await chain.pay(null, s.address, parseEther(sent))
  await chain.mine(3)
  const invoice = await s.seen()
  expect([invoice.status, ...openExceptions(invoice)].join(' ')).toBe(standing)
})

test('another asset is accepted at the market, and all goes back without a remainder', async () => {
  const s = await startShop(chain, { rates: { fixed: { 'ETH/USD': '3000' } } })
  const invoice = await s.customer.invoice({ amount: '0.01', currency: 'ETH' })
  await s.pay(invoice, 50)
  expect(await s.standing(invoice)).toBe('created unexpected_asset')
  await s.resolve(invoice, 'unexpected_asset', 'accept')
  expect(await s.standing(invoice)).toBe('paid overpaid')

  const { body } = await s.resolve(invoice, 'overpaid', 'refund')
  await s.payOut(body.refunds[0])
  for (const amount of ['0.0033333333', undefined])
    await s.payOut((await s.refund(invoice, { destination: CUSTOMER, amount })).body)
  expect([await s.standing(invoice), await s.returned()]).toEqual(['refunded', usd(50)])
  expect(await s.problems()).toEqual([])
})

test('a balance in an asset is topped up, credited and spent apart from any currency', async () => {
  const s = await startShop(chain)
  const topUp = await s.customer.invoice({ amount: '5', currency: 'USDC', purpose: 'top_up' })
  await s.pay(topUp, 7.5)
  await s.resolve(topUp, 'overpaid', 'credit')
  const balances = async () =>
    (await s.tw.merchant.ok('GET', `/v1/customers/${topUp.customerId}`)).balances
  expect(await balances()).toEqual([{ currency: 'USDC', available: '7.50', held: '0.00' }])
  expect((await s.customer.invoice({ useBalance: true })).amountFromBalance).toBe('0.00')

  const sale = await s.customer.invoice({ amount: '10', currency: 'USDC', useBalance: true })
  expect(asked(sale)).toEqual(['2.5 USDC local'])
  await s.pay(sale, 2.5)
  expect(await s.standing(sale)).toBe('paid')
  expect(await balances()).toEqual([{ currency: 'USDC', available: '0.00', held: '0.00' }])
  const tooFine = await s.refund(sale, { chain: 'local', amount: '1.0000001' })
  expect(said(tooFine)).toMatch(/^422 .*at most 6 decimal places/)
  const lines = []
  for await (const line of exportLedger(s.tw.context.db, {})) lines.push(line)
  expect(new Set(lines.map((line) => `${line.fiat_value}${line.fiat_basis}`))).toEqual(
    new Set(['none: priced in USDC']),
  )
  expect(lines.at(-1)).toMatchObject({ chain: '', amount_text: '2.5 USDC' })
  expect(await s.problems()).toEqual([])
})

test('late money is accepted, and counts in the metrics, after its asset has been removed', async () => {
  const s = await startShop(chain)
  const old = await s.expired({ amount: '12.5', currency: 'USDC' })
  await s.tw.restart({ chains: [chain.config({ assets: [ETH] })] })
  const again = await s.tw.merchant.post('/v1/invoices', { amount: '1', currency: 'USDC' })
  expect(said(again)).toMatch(/^422 currency.*: ETH$/)

  await s.pay(old, 12.5)
  const { body } = await s.resolve(old, 'late_payment', 'accept')
  expect(await s.seen({ id: body.replacedBy })).toMatchObject({
    status: 'paid',
    amount: '12.50',
    currency: 'USDC',
  })
  await s.tw.advance(1_000)
  const { volume } = await s.tw.admin.ok('GET', '/v1/admin/metrics')
  expect(volume).toEqual([{ currency: 'USDC', amount: '12.50' }])
  expect((await s.tw.admin.get('/metrics')).body).toContain('{currency="USDC"} 12.5')
  expect(await s.problems()).toEqual([])
})
