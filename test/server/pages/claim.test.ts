import { getAddress } from 'viem'
import { expect, test } from 'vitest'
import { CUSTOMER, startRefunding } from '../../services/payments/refunds/setup.ts'
import { expectAccessible, expectHeading, useBrowser } from '../../support/browser.ts'
import { usd, useChain } from '../../support/chain.ts'
import { STRANGER } from '../../support/contracts.ts'

const chain = useChain()
const openPage = useBrowser()

async function start() {
  const s = await startRefunding(chain, { on: { name: 'Test Net' } })
  return { ...s, refund: await s.open({ amount: '4.00', destination: undefined }) }
}

function submit(url, fields) {
  return fetch(url, { method: 'POST', body: new URLSearchParams(fields) })
}

test.each([
  ['with', true],
  ['without', false],
])(
  '%s JavaScript, a customer corrects an address and follows the refund',
  async (_, javaScriptEnabled) => {
    const s = await start()
    const viewport = { width: 360, height: 740 }
    const page = await openPage(s.refund.claimUrl, { javaScriptEnabled, viewport })
    expect(await page.locator('.summary').innerText()).toMatch(
      /Test Shop\s+Your refund on Test Net\s+4 USDC/,
    )
    expect(page.problems).toEqual([])
    const field = page.getByLabel('Your wallet address on Test Net')
    async function give(address) {
      await field.fill(address)
      await page.getByRole('checkbox').check()
      await page.getByRole('button').click()
    }

    const typo = getAddress(CUSTOMER).replace(/9$/, '8')
    await give(typo)
    expect(await page.getByRole('alert').innerText()).toMatch(/^That address fails its checksum/)
    expect(await field.inputValue()).toBe(typo)
    if (javaScriptEnabled) await expectAccessible(page)

    await give(` ${CUSTOMER} `)
    await expectHeading(page, 'Address Received')
    expect(await page.locator('form').count()).toBe(0)

    await s.send(s.refund)
    await s.toDepth()
    await page.reload()
    await expectHeading(page, 'Refund Sent')
    if (javaScriptEnabled) await expectAccessible(page)
    const { txHash } = await s.read(s.refund)
    expect(await page.locator('dd').allInnerTexts()).toEqual([getAddress(CUSTOMER), txHash])
    expect(await s.returned()).toBe(usd(4))
  },
)

test('the form refuses what the API would, needs the box ticked, and escapes what was typed', async () => {
  const { refund, address, read } = await start()
  for (const [fields, shown] of [
    [{ destination: CUSTOMER }, 'must be confirmed as yours'],
    [{ destination: address, confirmed: 'on' }, 'deposit address'],
    [{ destination: chain.usdc, confirmed: 'on' }, 'is a contract'],
    [{ destination: '0x12', confirmed: 'on' }, '40 hex digits'],
    [{ destination: '"><b>', confirmed: 'on' }, 'value="&quot;&gt;&lt;b&gt;"'],
  ]) {
    const answer = await submit(refund.claimUrl, fields)
    expect([answer.status, await answer.text()]).toEqual([422, expect.stringContaining(shown)])
  }
  expect((await read(refund)).status).toBe('awaiting_destination')
})

test('the link takes one address, whether others come at the same moment or later', async () => {
  const { tw, refund, read } = await start()
  const claim = (destination) => submit(refund.claimUrl, { destination, confirmed: 'on' })
  await Promise.all([claim(CUSTOMER), claim(STRANGER)])
  const { destination } = await read(refund)

  expect(await (await claim(`0x${'12'.repeat(20)}`)).text()).toContain(destination)
  expect((await tw.admin.ok('GET', `/v1/refunds/${refund.id}/history`)).data).toMatchObject([
    { to: 'awaiting_destination', actor: 'admin' },
    { to: 'awaiting_send', actor: 'customer' },
  ])
})

test('only the link itself opens the page, and it is in no event, log or other page', async () => {
  const { tw, invoice, refund, open, view, seen } = await start()
  const secret = refund.claimUrl.split(`${refund.id}-`)[1]
  const sibling = await open({ destination: undefined })
  const tampered = `${secret.startsWith('a') ? 'b' : 'a'}${secret.slice(1)}`
  const tokens = [invoice.id, refund.id, `${refund.id}-${tampered}`, `${sibling.id}-${secret}`]
  const fields = { destination: CUSTOMER, confirmed: 'on' }
  for (const url of tokens.map((token) => `${tw.url}/refund/${token}`)) {
    expect([(await fetch(url)).status, (await submit(url, fields)).status]).toEqual([404, 404])
  }

  const { headers } = await submit(refund.claimUrl, fields)
  expect(headers.get('referrer-policy')).toBe('no-referrer')
  const audit = await tw.admin.ok('GET', '/v1/admin/audit-log')
  const events = await tw.merchant.events()
  expect(events.map(({ type }) => type)).toContain('refund.awaiting_send')
  expect(JSON.stringify([events, tw.logs, audit, await seen(), await view()])).not.toContain(secret)
})
