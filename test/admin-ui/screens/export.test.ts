import { expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { buyThroughLink, startTrading } from './trading.ts'

const chain = useChain()

const RELEASED =
  'invoice created paid status purpose currency amount received refunded reference description ' +
  'customer customer_email deposit_address merchant'

test("the invoice export says who paid and how, for the days of the shop's own zone", async () => {
  const { tw, pay, payByCard, goTo, csv } = await startTrading(chain, 'sqlite')
  await goTo('2041-06-30T22:30Z')
  const { link, invoice } = await buyThroughLink(
    tw,
    { description: 'Beans', collect: ['name', 'address'] },
    { name: '=1+1', line1: '@Main St 1;=2', city: 'Köln', postalCode: '50667', country: 'DE' },
  )
  const hashes = [await pay(invoice, usd(4)), await pay(invoice, usd(6))]
  const mixed = await tw.merchant.createInvoice()
  const hash = await pay(mixed, usd(2.5))
  const intentId = await payByCard(mixed)
  await tw.merchant.createInvoice()

  const [unpaid, inTwoWays, inTwoParts] = await csv(
    '/export/invoices?from=2041-07-01&to=2041-07-01',
  )
  expect(Object.keys(unpaid).slice(0, 15).join(' ')).toBe(RELEASED)
  expect(unpaid).toMatchObject({ method: '', asset: '', network: '', transaction: '' })
  expect(inTwoWays).toMatchObject({
    method: 'crypto | card',
    asset: 'USDC | USD',
    network: 'local | ',
    transaction: `${hash} | ${intentId}`,
    asset_amount: '2.5 | 7.50',
  })
  expect(inTwoParts).toMatchObject({
    method: 'crypto',
    asset: 'USDC',
    network: 'local',
    transaction: hashes.join(' | '),
    asset_amount: '4 | 6',
    customer_name: "'=1+1",
    customer_address: "'@Main St 1;'=2, Köln, 50667, DE",
    payment_link: link.id,
  })
  expect(await csv('/export/invoices?to=2041-06-30')).toEqual([])
  expect(await csv('/export/invoices?from=0000-01-01&to=9999-12-31')).toHaveLength(3)
})
