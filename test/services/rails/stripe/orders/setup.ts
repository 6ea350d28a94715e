import { startWithStripe } from '../../../../support/cards.ts'

/** A server with cards, and the means to walk orders of 25.00 USD through it. */
export async function startOrders(settings) {
  const cards = await startWithStripe(settings)
  const { tw, account, settle } = cards

  async function draft(amount = '25') {
    const { id } = await tw.merchant.ok('POST', '/v1/orders', { amount, currency: 'USD' })
    const path = `/v1/orders/${id}`
    const sessions = () => account.sessions().filter(({ metadata }) => metadata.tillwatch === id)
    const read = () => tw.merchant.ok('GET', path)
    return {
      id,
      path,
      read,
      sessions,
      ask: (deed) => tw.merchant.post(`${path}/${deed}`),
      edit: (fields) => tw.merchant.call('PATCH', path, fields),
      enterCard: (card?) => account.pay(sessions().at(-1).id, card),
      intent: () => account.intents().findLast(({ metadata }) => metadata.tillwatch === id),
      /** Once the events have come and the jobs have run. */
      async pair() {
        await settle()
        const { status, paymentStatus } = await read()
        return `${status}/${paymentStatus}`
      },
      events: async () =>
        (await tw.merchant.events()).filter(({ data }) => data.id === id).map(({ type }) => type),
      alerts: async () =>
        (await tw.admin.ok('GET', '/v1/admin/alerts')).data
          .filter(({ subjectId }) => subjectId === id)
          .map(({ priority, kind }) => `${priority} ${kind}`)
          .reverse(),
    }
  }

  async function paidWith(card?) {
    const order = await draft()
    await order.ask('pay')
    order.enterCard(card)
    await settle()
    return order
  }
  return { ...cards, draft, paidWith }
}
