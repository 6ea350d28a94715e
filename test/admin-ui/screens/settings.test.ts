import { expect, test } from 'vitest'
import { useChain } from '../../support/chain.ts'
import { browseAs } from '../../support/dashboard-forms.ts'
import { startTillwatch } from '../../support/server.ts'

const chain = useChain()

async function openSettings() {
  const tw = await startTillwatch({ chains: [chain.config()] })
  const own = await browseAs(tw, tw.merchant)
  return {
    tw,
    save: async (action, fields) => (await own.submit('/settings', action, fields)).text,
    saved: () => tw.merchant.ok('GET', '/v1/merchant'),
  }
}

test('times, date filters and charts follow the chosen zone through a change of the clocks', async () => {
  const { tw, save } = await openSettings()
  expect(await save('timeZone', { timeZone: 'Mars/Olympus' })).toContain('name of a time zone')
  await save('timeZone', { timeZone: 'Europe/Berlin' })
  // 26 October 2036 has 25 hours in Berlin.
  for (const at of ['10-25T21:30', '10-25T22:30', '10-26T22:30', '10-26T23:30']) {
    await tw.advance(Date.parse(`2036-${at}Z`) - tw.now())
    await tw.merchant.createInvoice()
  }
  const { get } = await browseAs(tw, tw.merchant)
  const { text } = await get('/invoices?createdFrom=2036-10-26&createdBefore=2036-10-27')
  expect(text).toContain('in Europe/Berlin')
  expect(text.match(/\d+ Oct 2036, \S+/g)).toEqual(['26 Oct 2036, 23:30', '26 Oct 2036, 00:30'])
  expect((await get('/charts?period=7_days')).text).toContain('25 Oct 1 0 26 Oct 2 0 27 Oct 1 0')

  await tw.merchant.ok('PATCH', '/v1/merchant', { timeZone: 'Asia/Kathmandu' })
  expect((await get('/charts')).text).toContain('03:00 0 0 04:00 1 0 05:00 1 0')
})

test('sites are taken as people paste them, and a line that is no site is named', async () => {
  const { save, saved } = await openSettings()
  const pasted =
    'https://Shop.example/cart?x=1\r\n\n shop.example \nlocalhost:3000\nhttp://bücher.example'
  await save('origins', { allowedOrigins: pasted })
  const origins = ['https://shop.example', 'http://localhost:3000', 'http://xn--bcher-kva.example']
  expect((await saved()).allowedOrigins).toEqual(origins)

  for (const line of ['*.shop.example', 'ftp://shop.example', 'shop', 'a.example/ b.example']) {
    expect(await save('origins', { allowedOrigins: line })).toContain(`"${line}"`)
  }
  expect((await saved()).allowedOrigins).toEqual(origins)
  await save('origins', { allowedOrigins: '' })
  expect((await saved()).allowedOrigins).toEqual([])
})

test('mail on each sale is turned on and off, and says what a server without SMTP lacks', async () => {
  const { save, saved } = await openSettings()
  expect(await save('saleMail', { saleEmail: 'owner' })).toContain('must be an e-mail address')
  expect(await save('saleMail', { saleEmail: 'owner@shop.example' })).toContain('Add smtp to')
  expect((await saved()).saleEmail).toBe('owner@shop.example')
  await save('saleMail', { saleEmail: '' })
  expect((await saved()).saleEmail).toBeNull()
})

test('percentages and hours take a comma, unless it could mark thousands', async () => {
  const { save, saved } = await openSettings()
  await save('business', { name: 'A', tolerance: '0,5 %', lateHours: '1,5' })
  const expected = { underpaymentToleranceBps: 50, acceptLatePaymentsForSeconds: 5400 }
  expect(await saved()).toMatchObject(expected)
  expect(await save('business', { name: 'A', lateHours: '1,000' })).toContain('in two ways')
})
