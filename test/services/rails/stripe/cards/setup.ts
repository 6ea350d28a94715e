import { expect } from 'vitest'
import { verifyLedger } from '../../../../../src/services/back-office/ledger/verify.ts'
import { startWithStripe } from '../../../../support/cards.ts'

export const DECLINED = 'pm_card_chargeDeclined'

/** A server with Stripe, and short ways to do and see things. */
export async function startCards(settings = {}) {
  const world = await startWithStripe(settings)
  const { tw, simulator, account, settle, startCard } = world
  const rows = (name) => tw.context.db.sql.select().from(tw.context.db.tables[name])

  /** An invoice of 10.00 USD whose intent is ready. */
  async function pending(fields) {
    const invoice = await tw.merchant.createInvoice(fields)
    return { ...invoice, intentId: await startCard(invoice) }
  }
  async function seen(invoice) {
    await settle()
    return tw.merchant.invoice(invoice)
  }

  return {
    ...world,
    rows,
    pending,
    seen,
    async charged(fields) {
      const invoice = await pending(fields)
      account.pay(invoice.intentId)
      await settle()
      return invoice
    },
    card: async (invoice) => (await seen(invoice)).cardPayment,
    intent: (id) => account.intents().find((intent) => intent.id === id),
    intentsOf: ({ id }) => account.intents().filter((i) => i.metadata.tillwatch.startsWith(id)),
    refund: ({ id }, fields) =>
      tw.admin.ok('POST', `/v1/admin/invoices/${id}/refunds`, { reason: 'Returned', ...fields }),
    async pass(ms) {
      await tw.advance(ms)
      simulator.advance(0)
      await settle()
    },
    /** Does something just before Stripe acts on the next request to such a path. */
    justBefore(path, action) {
      simulator.setFaults((request) => {
        if (request.method !== 'POST' || !request.path.endsWith(path)) return
        simulator.setFaults()
        action()
      })
    },
    /** The ledger is sound and agrees with Stripe, and no job is failing. */
    async expectSoundBooks() {
      const sum = (items, field) => items.reduce((all, item) => all + Number(item[field]), 0)
      const booked = (await rows('ledger')).filter((line) => line.account === 'stripe')
      const returned = account.refunds().filter(({ status }) => status === 'succeeded')
      const ofDisputes = account.disputes().flatMap((one) => one.balance_transactions)
      expect((await rows('outbox')).filter(({ failures }) => failures > 0)).toEqual([])
      expect((await verifyLedger(tw.context)).problems).toEqual([])
      expect(sum(booked, 'amount')).toBe(
        sum(account.charges(), 'amount_captured') -
          sum(returned, 'amount') +
          sum(ofDisputes, 'amount') -
          sum(account.balanceTransactions(), 'fee'),
      )
    },
  }
}
