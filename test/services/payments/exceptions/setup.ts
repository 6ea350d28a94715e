import { expect } from 'vitest'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { usd } from '../../../support/chain.ts'
import { balanceOf } from '../../../support/contracts.ts'
import { openExceptions } from '../../../support/paying.ts'
import { reason, startBalances } from '../balances/setup.ts'
import { CUSTOMER } from '../refunds/setup.ts'

/** A shop that takes cards and crypto, with one customer, whose invoices are for 100 USD. */
export async function startShop(chain, settings = {}) {
  const shop = await startBalances({ chains: [chain.config()], ...settings })
  const { tw, settle, simulator, account, startCard } = shop
  const customer = await shop.addCustomer()

  async function confirm() {
    await chain.mine(3)
    await tw.advance(1_000)
    await settle()
  }

  async function seen(invoice) {
    await settle()
    return tw.merchant.invoice(invoice)
  }

  /** Gives the block of the payment, which is then confirmed. */
  async function pay({ depositAddress }, amount) {
    const { blockNumber } = await chain.pay(chain.usdc, depositAddress, usd(amount))
    await confirm()
    return Number(blockNumber)
  }

  const act = ({ id }, action, body = {}) =>
    tw.admin.post(`/v1/admin/refunds/${id}/${action}`, { reason, ...body })

  return {
    ...shop,
    customer,
    confirm,
    seen,
    pay,
    act,
    /** The status, and the open exceptions. */
    async standing(invoice) {
      const now = await seen(invoice)
      return [now.status, ...openExceptions(now)].join(' ')
    },
    /** Acts on the invoice's newest exception of a kind. */
    async resolve(invoice, kind, action, fields?) {
      const { id } = (await seen(invoice)).exceptions.findLast((e) => e.kind === kind)
      const where = action === 'refund' && { destination: CUSTOMER }
      return tw.admin.post(`/v1/admin/exceptions/${id}/resolve`, {
        action,
        reason,
        ...where,
        ...fields,
      })
    },
    /** Pays a refund from the admin's wallet, to full depth. Gives its block. */
    async payOut(refund) {
      const payment = await chain.pay(chain.usdc, CUSTOMER, BigInt(refund.amountBaseUnits))
      expect((await act(refund, 'send', { txHash: payment.transactionHash })).status).toBe(200)
      await confirm()
      return Number(payment.blockNumber)
    },
    /** An invoice that is paid in full by card, and again in USDC. */
    async paidTwice(first, fields?) {
      const invoice = await customer.invoice(fields)
      const intentId = await startCard(invoice)
      if (first === 'crypto') simulator.webhooks.hold()
      account.pay(intentId)
      if (first === 'card') await settle()
      await pay(invoice, 100)
      await simulator.webhooks.release()
      await settle()
      return { ...invoice, intentId }
    },
    /** An invoice whose time has run out. */
    async expired(fields?) {
      const invoice = await customer.invoice({ expiresInSeconds: 60, ...fields })
      await tw.advance(120_000, chain)
      await confirm()
      expect((await seen(invoice)).status).toBe('expired')
      return invoice
    },
    returned: () => balanceOf(chain, chain.usdc, CUSTOMER),
    page: ({ id }) => fetch(`${tw.url}/pay/${id}`).then((response) => response.text()),
    /** The invoice's own events, oldest first. */
    async events({ id }) {
      const { sql, tables } = tw.context.db
      const rows = await sql.select().from(tables.events).orderBy(tables.events.sequence)
      return rows.map(({ body }) => JSON.parse(body)).filter(({ data }) => data.id === id)
    },
    problems: async () => (await verifyLedger(tw.context)).problems,
  }
}
