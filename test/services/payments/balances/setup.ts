import { expect } from 'vitest'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { startWithStripe } from '../../../support/cards.ts'

export const reason = 'Agreed with the customer'

/** A server with cards, and the means to give it customers. */
export async function startBalances(settings) {
  const cards = await startWithStripe(settings)
  const { tw, account, settle, startCard } = cards
  await tw.watch()

  async function payByCard(invoice, card?) {
    const intentId = await startCard(invoice)
    account.pay(intentId, card)
    await settle()
    return intentId
  }

  /** With an amount, they have topped that up by card. */
  async function addCustomer(amount?) {
    const { id } = await tw.merchant.ok('POST', '/v1/customers', {})
    const invoice = (fields) =>
      tw.merchant.createInvoice({ amount: '100', customerId: id, ...fields })
    const topUp = amount && (await invoice({ amount, purpose: 'top_up' }))
    return {
      id,
      invoice,
      topUp,
      intentId: topUp && (await payByCard(topUp)),
      /** Available and held. */
      async balance() {
        const [usd] = (await tw.merchant.ok('GET', `/v1/customers/${id}`)).balances
        return [Number(usd?.available ?? 0), Number(usd?.held ?? 0)]
      },
      async transactions(of) {
        const { data } = await tw.merchant.ok('GET', `/v1/customers/${id}/transactions?limit=100`)
        return data
          .filter(({ invoiceId }) => invoiceId === of.id)
          .map((t) => `${t.type} ${Number(t.amount)} ${t.method} ${t.status}`)
      },
    }
  }

  return {
    ...cards,
    payByCard,
    addCustomer,
    status: async (invoice) => (await tw.merchant.invoice(invoice)).status,
    refund: ({ id }, fields?) =>
      tw.admin.post(`/v1/admin/invoices/${id}/refunds`, { reason, ...fields }),
    alerts: async () =>
      (await tw.admin.ok('GET', '/v1/admin/alerts')).data.map((a) => `${a.priority} ${a.kind}`),
    expectSoundLedger: async () => expect((await verifyLedger(tw.context)).problems).toEqual([]),
  }
}
