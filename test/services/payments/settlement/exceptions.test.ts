import { parseEther } from 'viem'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { openExceptions, startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  const start = (options) => startPaying({ database, chains: [chain.config()], ...options })

  test('money past the total is an overpayment, before the invoice is paid and after', async () => {
    const { tw, address, seen } = await start()
    await chain.pay(chain.usdc, address, usd(12.5))
    await chain.mine(2)
    expect(await seen()).toMatchObject({ status: 'paid', amountOverpaid: '2.50' })
    await chain.pay(null, address, parseEther('0.001'))
    expect(await seen()).toMatchObject({
      status: 'paid',
      amountOverpaid: '4.50',
      exceptions: [
        { kind: 'overpaid', amountBaseUnits: '2500000', resolved: false },
        { kind: 'overpaid', amountBaseUnits: '1000000000000000', resolved: false },
      ],
    })
    const events = await tw.merchant.events()
    expect(events.filter(({ type }) => type === 'invoice.exception')).toHaveLength(2)
  })

  test('cancelling a partial invoice makes a refund due, and later money is late', async () => {
    const { tw, invoice, address, seen } = await start()
    await chain.pay(chain.usdc, address, usd(4))
    await seen()
    expect(
      openExceptions(await tw.merchant.ok('POST', `/v1/invoices/${invoice.id}/cancel`)),
    ).toEqual(['refund_due'])
    await chain.pay(chain.usdc, address, usd(6))
    const after = await seen()
    expect(after).toMatchObject({ status: 'cancelled', amountReceived: '4.00' })
    expect(openExceptions(after)).toEqual(['refund_due', 'late_payment'])
  })

  test('a configured asset that the invoice did not offer is recorded and not counted', async () => {
    const { invoice, address, seen } = await start({ rates: { fixed: {} } })
    expect(invoice.paymentOptions.map(({ asset }) => asset)).toEqual(['USDC'])
    await chain.pay(null, address, parseEther('1'))
    const after = await seen()
    expect(after).toMatchObject({ status: 'created', amountReceived: '0.00' })
    expect(openExceptions(after)).toEqual(['unexpected_asset'])
  })

  test('an admin can force-complete a partial invoice, once its money is confirmed', async () => {
    const { tw, invoice, address, seen } = await start()
    const force = () =>
      tw.admin.post(`/v1/admin/invoices/${invoice.id}/force-complete`, { reason: 'Fee' })
    expect((await force()).status).toBe(409)
    await chain.pay(chain.usdc, address, usd(9))
    await seen()
    expect((await force()).body.detail).toContain('not confirmed yet')

    await chain.mine(2)
    await seen()
    expect((await force()).body).toMatchObject({
      status: 'paid',
      forced: true,
      amountReceived: '9.00',
      exceptions: [{ kind: 'underpaid', resolved: true }],
    })
    const history = await tw.merchant.ok('GET', `/v1/invoices/${invoice.id}/history`)
    expect(history.data.at(-1)).toMatchObject({
      from: 'partial',
      to: 'paid',
      reason: 'Fee',
      actor: 'admin',
      actorId: tw.admin.id,
    })
  })
})
