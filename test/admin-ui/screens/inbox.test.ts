import { parseEther } from 'viem'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { describe, expect, test } from 'vitest'
import { raiseAlert } from '../../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../../src/services/kernel/context.ts'
import { alertsOf, MINUTE } from '../../services/back-office/monitoring/setup.ts'
import { startRefunding } from '../../services/payments/refunds/setup.ts'
import { usd, useChain } from '../../support/chain.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { signedIn } from '../setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('an alert whose cause has gone leaves Home before it clears', async () => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    const owner = await signedIn(tw, tw.admin)
    const { firing } = alertsOf(tw)
    await firing('watcher_behind')
    await tw.advance(5 * MINUTE)
    await firing('watcher_behind')
    expect((await owner.get('')).text).toContain('Watcher behind')

    await tw.watch()
    expect(await firing('watcher_behind')).toHaveLength(1)
    expect((await owner.get('')).text).not.toContain('Watcher behind')
    expect((await owner.get('/alerts')).text).toMatch(/Watcher behind.*Recovering/)
  })
})

test('Home names one round amount of gas, and stops asking once it is sent', async () => {
  const operatorKey = generatePrivateKey()
  const { tw, receive } = await startRefunding(chain, { operatorKey, paid: 0 })
  const owner = await signedIn(tw, tw.admin)
  const home = async () => (await owner.get('')).text
  async function setGas(amount) {
    const wei = `0x${parseEther(amount).toString(16)}`
    await chain.rpc('anvil_setBalance', privateKeyToAddress(operatorKey), wei)
    await tw.advance(10_000)
  }
  await alertsOf(tw).firing('operator_wallet_low')
  const [, needed] = /has 0 ETH on local, and needs about (0\.0*\d\d?) ETH/.exec(await home())
  await setGas(needed)
  expect(await home()).not.toContain('needs about')
  await setGas('0.000001')
  expect(await home()).toContain('has 0.000001 ETH on local')

  await receive(chain.usdc, usd(10))
  expect(await home()).not.toContain('needs about')
  await setGas(/Send it ([\d.]+) ETH/.exec(await home())[1])
  expect(await home()).not.toMatch(/needs about|Send it/)
})

test("an alert's commands are code, its times are the merchant's, and the rest stays text", async () => {
  const tw = await startTillwatch()
  await tw.merchant.ok('PATCH', '/v1/merchant', { timeZone: 'Asia/Tokyo' })
  const message = 'Since 2026-01-02T03:04:05.000Z. Run `a <b>`. <i> 2026-99-99T00:00:00Z'
  const alert = { kind: 'watcher_behind', merchantId: null, subjectId: 'local', message }
  await inTransaction(tw.context, (work) => raiseAlert(work, alert))
  const { html, text } = await (await signedIn(tw, tw.admin)).get('')
  expect(text).toContain('Since 2 Jan 2026, 12:04')
  expect(html).toContain('Run <code>a &lt;b&gt;</code>. &lt;i&gt; 2026-99-99T')
})

test('an excess shows the refunds that draw on it, and is credited only if there is a customer', async () => {
  const { tw, open, act } = await startRefunding(chain, { paid: 18 })
  const owner = await signedIn(tw, tw.admin)
  const home = async () => (await owner.get('')).text
  expect(await home()).toMatch(/8 USDC Overpaid.*Refund the excess/)
  expect(await home()).not.toContain('Credit')

  const ofPrice = await open({ amount: '9' })
  expect(await home()).not.toContain('being refunded')
  await act(ofPrice, 'cancel', { reason: 'Too much' })

  await open({ amount: '5.50' })
  await tw.merchant.ok('POST', '/v1/customers', { reference: 'regular' })
  expect(await home()).toMatch(/5.5 USDC being refunded.*View refund of 5.5 USDC.*Credit/)
})
