import { describe, expect, test } from 'vitest'
import { verifyLedger } from '../../../../../src/services/back-office/ledger/verify.ts'
import { startWithStripe } from '../../../../support/cards.ts'
import { DATABASES } from '../../../../support/storage.ts'

describe.each(DATABASES)('on %s', (database) => {
  test('a card tops up a balance, both pay an invoice, and each part is refunded the way it came', async () => {
    const { tw, account, settle, startCard } = await startWithStripe({ database })
    const { id: customerId } = await tw.merchant.ok('POST', '/v1/customers', {})
    const customer = (path = '') => tw.merchant.ok('GET', `/v1/customers/${customerId}${path}`)
    account.pay(
      await startCard(
        await tw.merchant.createInvoice({ amount: '30', customerId, purpose: 'top_up' }),
      ),
    )
    await settle()

    const invoice = await tw.merchant.createInvoice({ amount: '100', customerId, useBalance: true })
    expect(invoice).toMatchObject({ status: 'created', amountDue: '70.00' })
    account.pay(await startCard(invoice))
    await settle()
    expect((await tw.merchant.invoice(invoice)).status).toBe('paid')
    expect(
      (await customer('/transactions')).data.map(
        (t) => `${t.type} ${t.amount} ${t.method} ${t.status}`,
      ),
    ).toEqual([
      'credit 30.00 stripe completed',
      'debit 30.00 balance completed',
      'credit 70.00 stripe completed',
      'debit 100.00 balance completed',
    ])

    for (const chain of ['card', 'balance']) {
      await tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/refunds`, {
        reason: 'Returned',
        chain,
      })
    }
    await settle()
    expect(await tw.merchant.invoice(invoice)).toMatchObject({
      status: 'refunded',
      amountRefunded: '100.00',
      cardPayment: { status: 'refunded' },
    })
    expect((await customer()).balances).toEqual([
      { currency: 'USD', available: '30.00', held: '0.00' },
    ])
    expect((await verifyLedger(tw.context)).problems).toEqual([])
  })

  test('an order is held, and charged once its work is complete', async () => {
    const { tw, account, settle } = await startWithStripe({ database })
    const { id } = await tw.merchant.ok('POST', '/v1/orders', { amount: '25', currency: 'USD' })
    await tw.merchant.ok('POST', `/v1/orders/${id}/pay`)
    account.pay(account.sessions()[0].id)
    await settle()
    await tw.merchant.ok('POST', `/v1/orders/${id}/complete`)
    await settle()
    expect(await tw.merchant.ok('GET', `/v1/orders/${id}`)).toMatchObject({
      status: 'completed',
      paymentStatus: 'paid',
    })
    expect(account.intents()).toMatchObject([{ status: 'succeeded', amount_received: 2500 }])
    expect((await verifyLedger(tw.context)).problems).toEqual([])
  })
})
