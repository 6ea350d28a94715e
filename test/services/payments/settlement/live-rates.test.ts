import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { MINUTE_MS, startPaying } from '../../../support/paying.ts'
import { startProvider } from '../../../support/rate-providers.ts'

const chain = useChain()

const amountsAsked = ({ paymentOptions }) =>
  Object.fromEntries(paymentOptions.map(({ asset, amount }) => [asset, Number(amount)]))

/** An invoice of 10.00 USD, quoted by two providers that agree. */
async function start() {
  const coinbase = await startProvider('coinbase', { ETH: 2000, USDC: 1, JPY: 0.008 })
  const kraken = await startProvider('kraken', { ETH: 2000, USDC: 1 })
  const rates = { providers: [coinbase.config, kraken.config] }
  const paying = await startPaying({ chains: [chain.config()], rates })
  /** Changes what both quote, and lets the invoice's quote and the cached rates run out. */
  async function later(prices) {
    for (const provider of [coinbase, kraken]) Object.assign(provider.prices, prices)
    await paying.tw.advance(60 * MINUTE_MS, chain)
  }
  return { ...paying, coinbase, kraken, later }
}

test('an invoice can be priced in any currency that a provider quotes', async () => {
  const { tw } = await start()
  const invoice = await tw.merchant.createInvoice({ amount: '5000', currency: 'JPY' })
  expect(amountsAsked(invoice)).toEqual({ USDC: 40, ETH: 0.02 })
})

test('coin that arrives after its quote is valued by the provider that still answers', async () => {
  const { address, seen, later, coinbase } = await start()
  await chain.pay(chain.usdc, address, usd(4))
  await seen()
  coinbase.answer(503)
  await later({ ETH: 1000 })
  await chain.pay(null, address, parseEther('0.003'))
  expect(await seen()).toMatchObject({ status: 'partial', amountReceived: '7.00' })
})

test('a token that loses its peg is left off new invoices, and counts at market', async () => {
  const { tw, address, seen, later } = await start()
  await chain.pay(chain.usdc, address, usd(4))
  await seen()
  await later({ USDC: 0.8 })
  expect(amountsAsked(await tw.merchant.createInvoice())).toEqual({ ETH: 0.005 })
  await chain.pay(chain.usdc, address, usd(5))
  expect(await seen()).toMatchObject({ status: 'partial', amountReceived: '8.00' })
})

test('with every provider down, a dollar invoice can still be paid in a dollar token', async () => {
  const { tw, later, coinbase, kraken } = await start()
  for (const provider of [coinbase, kraken]) provider.answer(503)
  await later({})
  expect(amountsAsked(await tw.merchant.createInvoice())).toEqual({ USDC: 10 })
})

test('with no rate to be trusted, creation fails with a 503 that names each cause', async () => {
  const { tw, later, kraken } = await start()
  await later({ USDC: 0.8 })
  kraken.prices.ETH = 2500
  const { status, body } = await tw.merchant.post('/v1/invoices', { amount: '1', currency: 'USD' })
  expect(status).toBe(503)
  expect(body.detail).toContain('USDC is off its peg, at 0.8 USD')
  expect(body.detail).toContain('coinbase says 2000, kraken says 2500')
})
