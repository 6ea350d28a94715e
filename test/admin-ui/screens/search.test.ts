import { describe, expect, test } from 'vitest'
import { newId } from '../../../src/core/ids.ts'
import { readSearchText } from '../../../src/core/search-text.ts'
import { usd, useChain } from '../../support/chain.ts'
import { DATABASES } from '../../support/storage.ts'
import { signedIn } from '../setup.ts'
import { BUYER, buyThroughLink, startTrading } from './trading.ts'

const chain = useChain()

const short = (hex) => `${hex.slice(0, 8)}…${hex.slice(-6)}`
const search = (visitor, q, rest = '') => visitor.get(`/search?q=${encodeURIComponent(q)}${rest}`)

describe.each(DATABASES)('on %s', (database) => {
  test('what the lists show is found, by its own merchant only', async () => {
    const { tw, pay, refund } = await startTrading(chain, database)
    const { link, invoice: bought } = await buyThroughLink(
      tw,
      { description: 'Tote bag', collect: ['email', 'name'] },
      { email: 'buyer@shop.example', name: 'Test Käufer' },
    )
    const invoice = await tw.merchant.createInvoice({
      description: 'CAFÉ 100% a_b\\c',
      reference: 'Order-1001',
    })
    await tw.merchant.createInvoice({ description: 'Tea 1000 axb' })
    const hash = await pay(invoice, usd(10))
    const returned = await refund(invoice, { destination: BUYER, reason: 'Chipped' })
    const customer = await tw.merchant.ok('POST', '/v1/customers', { email: 'Member@club.example' })
    const [event] = await tw.merchant.events()
    const [own, stranger] = [
      await signedIn(tw, tw.merchant),
      await signedIn(tw, await tw.addMerchant()),
    ]

    const tail = invoice.id.slice(-6)
    const places = {
      [`/invoices/${invoice.id}`]: [
        ...[`inv_…${tail}`, `inv_...${tail}`, `…${tail}`, tail.toUpperCase()],
        ...[short(hash), hash.slice(-6), hash.slice(0, 12), short(invoice.depositAddress)],
        ...['café', 'cafe', 'der-10', '100%', '%', 'a_b', '\\'],
      ],
      [`/invoices/${bought.id}`]: ['BUYER@shop', 'KÄUFER'],
      [`/links/${link.id}`]: [link.id, `plink_…${link.id.slice(-6)}`],
      [`/refunds/${returned.id}`]: [`ref_…${returned.id.slice(-6)}`, short(BUYER), 'chipped'],
      [`/customers/${customer.id}`]: ['member@'],
      [`/events/${event.id}`]: [`evt_…${event.id.slice(-6)}`],
    }
    for (const [path, texts] of Object.entries(places)) {
      for (const q of texts) {
        expect((await search(own, q)).to, q).toBe(`/dashboard${path}`)
        expect((await search(stranger, q)).text, q).toContain('Nothing matches')
      }
    }
    expect((await search(own, `ord_…${tail}`)).text).toContain('Nothing matches')
    expect((await search(own, 'tote')).text).toMatch(
      /Invoices.*Tote bag 10.00 USD.*Other matches.*Tote bag Payment link 10.00 USD Active/,
    )
  })

  test('a whole reference comes first, and the other matches come a page at a time, each once', async () => {
    const { tw } = await startTrading(chain, database)
    const { db } = tw.context
    const exact = await tw.merchant.createInvoice({ reference: 'box' })
    const [row] = await db.sql.select().from(db.tables.invoices)
    const copies = Array.from({ length: 1_050 }, (_, n) => ({
      ...row,
      id: newId('inv'),
      address: `${n}`,
      reference: n % 35 === 0 ? `Box ${n}` : null,
    }))
    for (const part of [copies.slice(0, 525), copies.slice(525)])
      await db.transaction((tx) => tx.sql.insert(tx.tables.invoices).values(part))
    const own = await signedIn(tw, tw.merchant)

    const first = await search(own, 'box')
    const second = await search(own, 'box', `&${/cursor=\w+/.exec(first.html)}`)
    const ids = (first.html + second.html).match(/(?<=\/invoices\/)inv_\w+/g)
    const boxes = copies.filter(({ reference }) => reference).map(({ id }) => id)
    expect(ids).toEqual([exact.id, ...boxes.reverse()])
    expect(first.text).toContain('There are more')
    expect(second.text).not.toContain('There are more')
  })
})

test.each([
  ['strasse', 'Straße', true],
  ['ΟΔΟΣ', 'οδόσημο', true],
  ['istanbul', 'İSTANBUL', true],
  ['cafe\u0301', 'CAFÉ', true],
  ['чай', 'Зелёный ЧАЙ', true],
  ['ｺｰﾋｰ', 'コーヒー豆', true],
  ['\u0301', 'Tea', false],
  ['.*', 'Tea', false],
])('whether %s is a part of %s is %s', (typed, text, isPart) => {
  expect(readSearchText(typed).isIn(text)).toBe(isPart)
})
