import { createHash } from 'node:crypto'
import { parseEther } from 'viem'
import { privateKeyToAccount } from 'viem/accounts'
import { expect, test } from 'vitest'
import { DAY_MS } from '../../../../src/core/time.ts'
import { FACTORY_DEPLOYMENT } from '../../../../src/gateways/evm/factory.ts'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { holdForWallet } from '../../../../src/services/payments/refunds/wallet-hold.ts'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf, STRANGER, sweep } from '../../../support/contracts.ts'
import { fundedOperator } from '../../../support/operator.ts'
import { CUSTOMER, said, startRefunding } from '../../payments/refunds/setup.ts'
import { startCards } from '../../rails/stripe/cards/setup.ts'
import { alertsOf, COPIES } from './setup.ts'

const chain = useChain()
const backUp = COPIES['a backup that is copied back']
const [RESTORED, UNKNOWN] = ['high database_restored', 'high unknown_transactions']

async function useElsewhere(key, nonce) {
  const terms = { chainId: chain.chainId, nonce, gas: 21_000n, gasPrice: 10n ** 11n }
  const raw = await privateKeyToAccount(key).signTransaction({ to: STRANGER, value: 1n, ...terms })
  await chain.rpc('eth_sendRawTransaction', raw)
}

test.each([
  ['a backup that is copied back', 'sqlite', [RESTORED, UNKNOWN]],
  ['a disk snapshot', 'sqlite', [UNKNOWN]],
  ['a PostgreSQL dump', 'postgres', [RESTORED, UNKNOWN]],
])('after %s, no refund is paid again, whatever it was then', async (way, database, fired) => {
  const s = await startRefunding(chain, { database, paid: 10 })
  const { tw } = s
  const alerts = alertsOf(tw)
  const signed = await s.open({ amount: '0.10' })
  await s.send(signed)
  await s.tick()
  const queued = await s.open({ amount: '0.20' })
  await s.send(queued)
  const unsent = await s.open({ amount: '0.40' })
  const unaddressed = await s.open({ amount: '0.80', destination: undefined })
  const copy = await COPIES[way](tw)

  async function sendTheRest() {
    await s.act(unaddressed, 'destination', { destination: CUSTOMER, reason: 'By mail' })
    const absent = await s.open({ amount: '1.60' })
    for (const refund of [unsent, unaddressed, absent]) await s.send(refund)
    await s.toDepth()
    return absent
  }
  await sendTheRest()
  await tw.restart()
  expect([await s.returned(), await alerts.firing()]).toEqual([usd(3.1), []])

  await tw.restart({ database: copy })
  const absent = await sendTheRest()
  for (const refund of [signed, queued, unsent, unaddressed, absent])
    expect((await s.read(refund)).status).toBe('completed')
  // The same amount to the same address as one that is paid, and yet a refund of its own.
  const fresh = await s.open({ amount: '0.40' })
  await s.send(fresh)
  await s.toDepth()
  expect([await s.returned(), await alerts.firing()]).toEqual([usd(3.1), fired])
  expect((await s.transactions()).at(-1).error).toContain('until an admin dismisses the alert')

  await alerts.dismiss()
  await s.toDepth()
  await tw.restart()
  expect([await s.returned(), await alerts.firing()]).toEqual([usd(3.5), []])
  expect((await s.seen()).amountRefunded).toBe('3.50')
  expect((await verifyLedger(tw.context, { againstChain: true })).problems).toEqual([])
})

test('payments, sweeps and a refund in coin are found again, and a lost invoice can be emptied', async () => {
  const s = await startRefunding(chain, { paid: 0 })
  const { tw } = s
  const copy = await backUp(tw)
  await s.receive(null, parseEther('0.005'))
  await chain.send(FACTORY_DEPLOYMENT)
  await tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
  await s.send(await s.open())
  await s.toDepth()
  const lost = await tw.merchant.createInvoice()
  await chain.pay(chain.usdc, lost.depositAddress, usd(10))

  await tw.restart({ database: copy })
  expect((await s.seen()).status).toBe('paid')
  expect(await s.booked('treasury')).toEqual([parseEther('0.005')])
  await s.send(await s.open())
  await s.toDepth()
  expect([(await s.seen()).status, await s.returned(null)]).toEqual([
    'refunded',
    parseEther('0.005'),
  ])
  expect((await verifyLedger(tw.context, { againstChain: true })).problems).toEqual([])
  expect((await tw.merchant.get(`/v1/invoices/${lost.id}`)).status).toBe(404)

  await sweep(chain, `0x${createHash('sha256').update(lost.id).digest('hex')}`, chain.usdc)
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
})

test("a payment from what may be an admin's wallet stops a refund once, even after the alert", async () => {
  const s = await startRefunding(chain)
  const [paid, unpaid] = [await s.open({ amount: '1.00' }), await s.open({ amount: '2.00' })]
  const copy = await backUp(s.tw)
  const receipt = await chain.pay(chain.usdc, CUSTOMER, usd(1))
  await chain.pay(chain.usdc, CUSTOMER, usd(2))

  await s.tw.restart({ database: copy })
  const holder = { admin: { role: 'admin', id: s.tw.admin.id }, key: 'k', version: paid.version }
  await expect(holdForWallet(s.tw.context, paid.id, holder)).rejects.toThrow('dismisses the alert')
  await alertsOf(s.tw).dismiss()
  for (const refund of [paid, unpaid]) await s.send(refund)
  await s.tick()
  expect(await s.read(paid)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining(receipt.transactionHash),
  })

  await s.send(paid, receipt)
  await s.send(unpaid)
  await s.toDepth()
  expect([(await s.seen()).amountRefunded, await s.returned()]).toEqual(['3.00', usd(5)])
})

test('a key that was used before is no matter, and one used since halts refunds but not sweeps', async () => {
  const { operatorKey } = await fundedOperator(chain)
  await useElsewhere(operatorKey, 0)
  await chain.mine(200)
  const s = await startRefunding(chain, { operatorKey })
  const alerts = alertsOf(s.tw)
  await s.send(await s.open({ amount: '1.00' }))
  await s.toDepth()
  expect([await s.returned(), await alerts.firing()]).toEqual([usd(1), []])

  await useElsewhere(operatorKey, 2)
  await s.send(await s.open({ amount: '2.00' }))
  await s.tick()
  expect(await alerts.firing()).toEqual([UNKNOWN])
  await chain.send(FACTORY_DEPLOYMENT)
  await s.tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
  await s.toDepth()
  expect([await s.returned(), await s.booked('treasury')]).toEqual([usd(1), [usd(10)]])

  await alerts.dismiss()
  await s.toDepth()
  expect([await s.returned(), await alerts.firing()]).toEqual([usd(3), []])
})

test('a halted refund waits for an admin however long that takes, who can also pay it themselves', async () => {
  const s = await startRefunding(chain)
  const alerts = alertsOf(s.tw)
  await useElsewhere(s.operatorKey, 0)
  const [waiting, withdrawn] = [await s.open({ amount: '4.00' }), await s.open()]
  for (const refund of [waiting, withdrawn]) await s.send(refund)
  await s.toDepth()
  await s.tw.advance(3 * DAY_MS)
  await s.toDepth()
  expect([(await s.read(waiting)).status, await alerts.firing()]).toEqual(['sending', [UNKNOWN]])

  await s.act(withdrawn, 'fail', { reason: 'Halted' })
  await s.send(withdrawn, await chain.pay(chain.usdc, CUSTOMER, usd(6)))
  await alerts.dismiss()
  await s.toDepth()
  expect([(await s.seen()).status, await s.returned()]).toEqual(['refunded', usd(10)])
})

test('card refunds are taken from Stripe, and none is made until the alert is dismissed', async () => {
  const { tw, account, charged, refund, settle, seen, reconcile, ...world } = await startCards()
  const invoice = await charged()
  await refund(invoice, { amount: '1.00' })
  const copy = await backUp(tw)
  await refund(invoice, { amount: '2.00' })
  await settle()

  await tw.restart({ database: copy })
  account.setWebhookUrl(`${tw.url}/stripe/webhooks/${tw.merchant.id}`)
  const again = { reason: 'Returned', amount: '2.00' }
  const early = await tw.admin.post(`/v1/admin/invoices/${invoice.id}/refunds`, again)
  expect(said(early)).toMatch(/^409 The records may lack refunds/)
  await reconcile()
  expect((await seen(invoice)).amountRefunded).toBe('3.00')

  await alertsOf(tw).dismiss()
  await refund(invoice, { amount: '4.00' })
  await settle()
  expect(account.refunds().map(({ amount }) => amount)).toEqual([100, 200, 400])
  await world.expectSoundBooks()
})
