import { parse } from 'csv-parse/sync'
import { startWithStripe } from '../../support/cards.ts'
import { browseAs } from '../../support/dashboard-forms.ts'

export const BUYER = '0xc0ffee254729296a45a3885639ac7e10f9d54979'

/** A shop in Berlin that takes crypto and cards, with short ways to sell and to refund. */
export async function startTrading(chain, database) {
  const world = await startWithStripe({ database, chains: [chain.config({ confirmations: 1 })] })
  const { tw, account, settle, startCard } = world
  await tw.merchant.ok('PATCH', '/v1/merchant', { timeZone: 'Europe/Berlin' })
  await tw.watch()

  async function send(token, to, amountBaseUnits) {
    const { transactionHash } = await chain.pay(token, to, amountBaseUnits)
    await tw.sync()
    return transactionHash
  }
  async function payByCard(invoice) {
    const intentId = await startCard(invoice)
    account.pay(intentId)
    await settle()
    return intentId
  }
  /** Sends a refund of USDC from the owner's own wallet. */
  async function sendRefund({ id, amountBaseUnits }) {
    const { transactionHash: txHash } = await chain.pay(chain.usdc, BUYER, BigInt(amountBaseUnits))
    await tw.admin.ok('POST', `/v1/admin/refunds/${id}/send`, { txHash })
    await tw.sync()
  }

  return {
    ...world,
    payByCard,
    sendRefund,
    pay: (invoice, amountBaseUnits, token = chain.usdc) =>
      send(token, invoice.depositAddress, amountBaseUnits),
    goTo: (time) => tw.advance(Date.parse(time) - tw.now(), chain),
    refund: ({ id }, fields) =>
      tw.admin.ok('POST', `/v1/admin/invoices/${id}/refunds`, { reason: 'Returned', ...fields }),
    async resolve(invoice, kind, fields) {
      const { id } = (await tw.merchant.invoice(invoice)).exceptions.find((e) => e.kind === kind)
      return tw.admin.ok('POST', `/v1/admin/exceptions/${id}/resolve`, { reason: 'Why', ...fields })
    },
    /** It signs in each time, because the clock may have moved by weeks. */
    async csv(path, merchant = tw.merchant) {
      const { html } = await (await browseAs(tw, merchant)).get(path)
      return parse(html, { bom: true, columns: true })
    },
  }
}

/** Sells through a new payment link, to a buyer who types these details. */
export async function buyThroughLink(tw, fields, details) {
  const link = await tw.merchant.ok('POST', '/v1/payment-links', {
    currency: 'USD',
    amount: '10.00',
    ...fields,
  })
  const body = new URLSearchParams(details)
  const { headers } = await fetch(link.url, { method: 'POST', body, redirect: 'manual' })
  const [id] = /inv_\w+/.exec(headers.get('location'))
  return { link, invoice: await tw.merchant.invoice({ id }) }
}
