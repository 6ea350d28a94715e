import { startTillwatch } from '../../../support/server.ts'

/** A server that believes `X-Forwarded-For`, so that a test can be many clients. */
export async function startSelling(chain, settings = {}) {
  const tw = await startTillwatch({
    server: { port: 0, trustedProxies: ['127.0.0.1/32'] },
    chains: [chain.config()],
    ...settings,
  })
  await tw.watch()
  const { ok } = tw.merchant
  return {
    tw,
    createLink: (fields) =>
      ok('POST', '/v1/payment-links', {
        description: 'Blue mug',
        currency: 'USD',
        amount: '10.00',
        ...fields,
      }),
    read: ({ id }) => ok('GET', `/v1/payment-links/${id}`),
    change: ({ id }, changes) => ok('PATCH', `/v1/payment-links/${id}`, changes),
    invoices: async () => (await ok('GET', '/v1/invoices?limit=100')).data,
    async pass(minutes) {
      await tw.advance(minutes * 60_000, chain)
      await chain.mine(4)
      await tw.sync()
    },
  }
}

export const from = (address) => ({ 'x-forwarded-for': address })

export const view = ({ url }, headers = {}) => answerOf(fetch(url, { headers }))

export const submit = ({ url }, fields = {}, headers = {}) =>
  answerOf(
    fetch(url, { method: 'POST', body: new URLSearchParams(fields), headers, redirect: 'manual' }),
  )

export function countStatuses(answers) {
  const counts = {}
  for (const { status } of answers) counts[status] = (counts[status] ?? 0) + 1
  return counts
}

/** `id` is that of the invoice to which the answer leads. */
async function answerOf(request) {
  const response = await request
  const { status, headers } = response
  const id = headers.get('location')?.split('/').at(-1)
  return { status, headers, id, html: await response.text() }
}
