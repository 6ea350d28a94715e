import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { BASE_USDC, useBase } from '../cli/base-chain.ts'
import { CUSTOMER } from '../services/payments/refunds/setup.ts'
import { expectAccessible, expectHeading, useBrowser } from '../support/browser.ts'
import { TREASURY, usd } from '../support/chain.ts'
import { serve, tillwatch } from '../support/cli.ts'
import { balanceOf, write } from '../support/contracts.ts'
import { freePort } from '../support/processes.ts'
import { scratchFolder } from '../support/storage.ts'

const chain = useBase()
const openPage = useBrowser()

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true }
const CONFIRMATIONS = 3

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const follow = (page, name) => page.getByRole('link', { name, exact: true }).first().click()
const see = (page, text) => page.getByText(text).first().waitFor()

async function scan(page) {
  const { data, width, height } = PNG.sync.read(
    await page.locator('.qr:visible').first().screenshot(),
  )
  return jsQR(new Uint8ClampedArray(data), width, height).data
}

async function expectFitForPhones(page) {
  await expectAccessible(page)
  expect(await page.evaluate(() => document.documentElement.scrollWidth), page.url()).toBe(390)
}

/** Mines until what the operator wallet sends has arrived, and takes it to full depth. */
async function expectArrival(address, amount) {
  await expect
    .poll(() => chain.mine().then(() => balanceOf(chain, BASE_USDC, address)))
    .toBe(amount)
  await chain.mine(CONFIRMATIONS)
}

/** Gives the link that `init` ends with. The chain is then set to be quick, as a test's must be. */
async function install() {
  const cwd = scratchFolder()
  const { stdout } = await tillwatch(
    [
      ...['init', '--name', 'Test Shop', '--treasury', TREASURY, '--rpc-url', chain.rpcUrl],
      ...['--operator-wallet', '--rate-providers', 'none', '--port', `${await freePort()}`],
    ],
    { cwd },
  )
  const file = join(cwd, 'tillwatch.json')
  const config = JSON.parse(readFileSync(file, 'utf8'))
  Object.assign(config.chains[0], { confirmations: CONFIRMATIONS, pollIntervalMs: 50 })
  writeFileSync(file, JSON.stringify(config))
  await serve([], { cwd })
  return /http\S+\/join\/\S+/.exec(stdout)[0]
}

test('on a phone and with no API key, an owner goes from init to a link, a sale, a payout and a refund', async () => {
  const owner = await openPage(await install(), PHONE)
  await expectFitForPhones(owner)
  await owner.getByLabel('Your name').fill('Test Owner')
  await owner.getByLabel('E-mail address').fill('owner@shop.example')
  await owner.getByLabel('Password').fill('correct horse battery')
  await press(owner, 'Create account')
  await see(owner, 'Set up your shop')
  const home = owner.url()

  await follow(owner, 'Show its address')
  await expectHeading(owner, 'Payouts')
  const [operator] = /0x\w{40}/.exec(await scan(owner))
  await chain.pay(null, operator, parseEther('1'))

  await owner.goto(home)
  await follow(owner, 'New payment link')
  await owner.getByLabel('What you sell').fill('Blue mug')
  await owner.getByLabel(/^Price/).fill('25,50')
  await owner.getByLabel(/^Stock/).fill('1')
  await owner.getByRole('checkbox', { name: 'E-mail address' }).check()
  await press(owner, 'Create link')
  await see(owner, 'Links work only on the computer that runs Tillwatch')
  await expectFitForPhones(owner)

  const link = await scan(owner)
  const buyer = await openPage(link, PHONE)
  await buyer.getByLabel('E-mail address').fill('buyer@mail.example')
  await press(buyer, 'Continue to payment')
  await expectHeading(buyer, 'Pending Payment')
  expect(await buyer.locator('[data-field=amount]').textContent()).toBe('25.5 USDC')
  const [, deposit] = /address=(0x\w{40})/.exec(
    await buyer.locator('#open-wallet').getAttribute('href'),
  )
  await write(chain, BASE_USDC, 'mint', [deposit, usd(25.5)])
  await chain.mine(CONFIRMATIONS)
  await expectHeading(buyer, 'Payment Successful')
  await buyer.goto(link)
  await see(buyer, /sold out/i)

  await owner.goto(home)
  expect(await owner.locator('main').innerText()).toMatch(
    /25\.50 USD\s+1 sale.*Waiting to be moved.*25\.5 USDC.*Network fee/s,
  )
  await expectFitForPhones(owner)
  await follow(owner, 'Move to your wallet')
  await press(owner, 'Move to your wallet')
  await expectArrival(TREASURY, usd(25.5))
  await see(owner, 'Arrived')
  await expectFitForPhones(owner)

  await owner.getByRole('searchbox').fill('buyer@mail')
  await owner.keyboard.press('Enter')
  await press(owner, 'Refund')
  const dialog = owner.getByRole('dialog')
  await dialog.locator('[name=amount]').fill('5,50')
  await dialog.getByLabel('Reason').fill('The handle was chipped')
  await dialog.getByRole('checkbox').check()
  await press(dialog, 'Open refund')
  await expectHeading(owner, 'Refund of 5.5 USDC')

  await buyer.goto(await owner.locator('code', { hasText: '/refund/' }).textContent())
  await buyer.getByRole('textbox').fill(CUSTOMER)
  await buyer.getByRole('checkbox').check()
  await buyer.getByRole('button').click()
  await see(buyer, new RegExp(CUSTOMER.slice(-6), 'i'))

  await write(chain, BASE_USDC, 'mint', [operator, usd(5.5)])
  await owner.reload()
  await press(owner, 'Send from the operator wallet')
  await dialog.getByRole('checkbox').check()
  await press(dialog, 'Send refund')
  await expectArrival(CUSTOMER, usd(5.5))
  await see(owner, '5.5 USDC was sent')
  await expectFitForPhones(owner)

  await owner.goto(`${home}/audit`)
  expect(await owner.locator('main').innerText()).toMatch(
    /Send refund.*?Test Owner \(owner@shop\.example\)/s,
  )
  expect([owner.problems, buyer.problems]).toEqual([[], []])
})
