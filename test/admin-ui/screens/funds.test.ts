import { parseEther } from 'viem'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { MINUTE_MS } from '../../../src/core/time.ts'
import { CUSTOMER, startRefunding } from '../../services/payments/refunds/setup.ts'
import { TREASURY, usd, useChain } from '../../support/chain.ts'
import { balanceOf } from '../../support/contracts.ts'
import { ANY, httpError, startRpcProxy } from '../../support/rpc-proxy.ts'
import { DATABASES } from '../../support/storage.ts'
import { joined, newVisitor, signedIn } from '../setup.ts'

const chain = useChain()

async function startWithEmptyOperator(settings?) {
  const operatorKey = generatePrivateKey()
  const world = await startRefunding(chain, { operatorKey, ...settings })
  const owner = await signedIn(world.tw, world.tw.admin)
  return { ...world, owner, operator: privateKeyToAddress(operatorKey) }
}

describe.each(DATABASES)('on %s', (database) => {
  test('a payout fails for want of gas, and arrives once the amount that the page names is sent', async () => {
    const { tw, owner, operator, receive, tick, toDepth } = await startWithEmptyOperator({
      database,
    })
    const other = await tw.addMerchant({ treasury: CUSTOMER })
    await receive(null, parseEther('0.005'), (await other.createInvoice()).depositAddress)
    const path = `/funds?merchant=${tw.merchant.id}`
    const page = async () => (await owner.get(path)).text
    expect(await page()).toMatch(new RegExp(`10 USDC From 1 .*Gas on \\w+ 0 ETH ${operator}`))

    await owner.act(path, 'sweep', { subject: 'local' })
    await tick()
    await tick()
    expect(await page()).toMatch(
      /10 USDC on \w+ has failed. The operator wallet has too little ETH/,
    )
    const [, gas] = /First send ([\d.]+) ETH on/.exec(await page())
    await chain.pay(null, operator, parseEther(gas))
    await tick()
    expect(await page()).not.toContain('First send')

    await owner.act(path, 'sweep', { subject: 'local' })
    expect(await page()).toMatch(/on its way to your wallet.*10 USDC Under way/)
    expect(await page()).not.toMatch(/has failed|Waiting on/)
    for (let round = 0; round < 3; round++) await toDepth()
    expect(await page()).toMatch(/Nothing is waiting.*10 USDC Arrived .* Transaction 0x/)
    expect(await page()).toContain('10 USDC Failed')
    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
    const { text } = await (await signedIn(tw, other)).get('/funds')
    expect(text).toContain('0.005 ETH Arrived')
    expect(text).not.toContain('USDC')

    const [, hash, short] = /title="(0x\w{64})">(.*?)</.exec((await owner.get(path)).html)
    for (const q of [hash, short]) {
      const search = `/search?merchant=${tw.merchant.id}&q=${encodeURIComponent(q)}`
      expect((await owner.get(search)).text).toContain('10 USDC Arrived')
      expect((await (await signedIn(tw, other)).get(search)).text).not.toContain('USDC')
    }
  })
})

test('a payout that no worker takes up, or that waits for lower fees, says so', async () => {
  const { tw, tick } = await startRefunding(chain, { operator: { txFeeCap: 0.00001 } })
  const owner = await signedIn(tw, tw.admin)
  await owner.act('/funds', 'sweep', { subject: 'local' })
  const walletPage = async () => (await owner.get('/funds/sweep?chain=local')).text
  expect(await walletPage()).toMatch(/has a payout on its way.*There is nothing to move/)
  await tw.advance(3 * MINUTE_MS)
  expect(await walletPage()).toContain('Move 10 USDC')
  expect((await owner.get('')).text).toContain('is held up. No worker has sent it yet')
  await tick()
  expect((await owner.get('/funds')).text).toContain('is held up. It does not fit the fee cap')
})

test.each([
  ['USDC', /First send (4) USDC and ([\d.]+) ETH on/],
  ['ETH', /First send ()(0\.002\d+) ETH on/],
])(
  'a refund in %s names what the operator wallet lacks, and that is enough',
  async (asset, ask) => {
    const world = await startWithEmptyOperator({ paid: 0 })
    const { tw, owner, operator, invoice, receive, toDepth, returned } = world
    const token = asset === 'USDC' ? chain.usdc : null
    await receive(token, token ? usd(10) : parseEther('0.005'))
    const asked = { amount: '4,00', currency: 'USD', destination: CUSTOMER }
    const { to } = await owner.act(`/invoices/${invoice.id}`, 'refund', asked)
    const path = to.replace('/dashboard', '')
    const page = async () => (await owner.get(path)).text

    const [, tokens, coin] = ask.exec(await page())
    const refused = await owner.act(path, 'send')
    expect(refused.status).toBe(409)
    expect(refused.text).toMatch(
      new RegExp(`Nothing was sent.*${coin} ETH on \\w+, at ${operator}`),
    )
    expect(await world.transactions()).toEqual([])
    if (tokens) await chain.pay(token, operator, usd(Number(tokens)))
    await chain.pay(null, operator, parseEther(coin))
    await owner.act(path, 'send')
    expect(await page()).toContain('is on its way to the customer')
    await toDepth()
    await tw.sync()
    expect(await page()).toContain(`${asset} was sent to the customer`)
    expect(await returned(token)).toBe(token ? usd(4) : parseEther('0.002'))
  },
)

test("a network that is down is said to be, stops no refund, and a node's words come second", async () => {
  const proxy = await startRpcProxy(chain)
  const { owner, open, tick } = await startWithEmptyOperator({ on: { rpcUrls: [proxy.url] } })
  const path = `/refunds/${(await open()).id}`
  const outage = proxy.fault(ANY, httpError(401, 'down'))
  expect((await owner.act('/funds', 'sweep', { subject: 'local' })).text).toMatch(
    /The network cannot be reached, so nothing was moved.*Details: .*401/,
  )
  expect((await owner.get('/funds/sweep?chain=local')).text).toContain('cannot be reached')
  expect((await owner.act(path, 'send')).status).toBe(303)

  outage.end()
  await tick()
  expect((await owner.get(path)).text).toMatch(
    /failed. The operator wallet had too little to pay it, so nothing was sent. Details: .*eth_est/,
  )
})

test("a wallet app's link holds no secret, and leads through signing in to the same page", async () => {
  const { tw, open } = await startRefunding(chain, { operatorKey: '' })
  const owner = await signedIn(tw, tw.admin)
  expect((await owner.get('/funds')).text).toContain('tillwatch operator create')
  expect((await owner.get('/funds/sweep')).to).toBe('/dashboard/funds')

  for (const path of ['/funds/sweep?chain=local', `/refunds/${(await open()).id}`]) {
    const { html, text } = await owner.get(`${path}${path.includes('?') ? '&' : '?'}extra=private`)
    const [, page] = /rnbwapp\.com\/dapp\?url=(.*?)"/.exec(html)
    expect(decodeURIComponent(page)).toBe(`${tw.url}/dashboard${path}`)
    expect(text).toMatch(/Links work only on the computer.*MetaMask/)

    const wallet = newVisitor(tw)
    const signIn = (await wallet.get(path)).to.replace('/dashboard', '')
    expect((await wallet.signIn(tw.admin.apiKey, signIn)).to).toBe(`/dashboard${path}`)
  }
})

test('those who may not move money see what exists and who can, but staff see no claim link', async () => {
  const { tw, open } = await startRefunding(chain)
  const unclaimed = await open({ amount: '1', destination: undefined })
  const claimed = await open({ amount: '1' })
  for (const role of ['merchant key', 'staff', 'read_only']) {
    const isKey = role === 'merchant key'
    const visitor = await (isKey ? signedIn(tw, tw.merchant) : joined(tw, role))
    for (const [path, control] of [
      ['', 'Move to your wallet'],
      ['/funds', 'Use a wallet app'],
      [`/refunds/${claimed.id}`, 'Send refund'],
      [`/refunds/${unclaimed.id}`, 'Cancel refund'],
    ]) {
      const { text, html } = await visitor.get(path)
      expect(text, role).toContain(`${control} Only an owner`)
      expect(html, role).not.toContain('name="_action"')
      expect(html.includes('/refund/ref_'), role).toBe(isKey && path.startsWith('/refunds'))
    }
    expect((await visitor.act('/funds', 'sweep', { subject: 'local' })).status).toBe(403)
  }
})
