import { expect, test } from 'vitest'
import { sellingChoices } from '../../../../src/services/back-office/dashboard/selling.ts'
import { startWithStripe } from '../../../support/cards.ts'
import { useChain } from '../../../support/chain.ts'
import { startProvider } from '../../../support/rate-providers.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()

const choicesAt = (tw, { id } = tw.merchant) => sellingChoices(tw.context, id)

test.each(DATABASES)(
  'a form offers what the rates can price, and starts with the currency last used (%s)',
  async (database) => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    expect(await choicesAt(tw)).toEqual({
      currencies: ['EUR', 'USD', 'USDC', 'ETH'],
      usualCurrency: 'USD',
      methods: ['crypto'],
    })

    await tw.merchant.createInvoice({ currency: 'EUR' })
    expect((await choicesAt(tw)).usualCurrency).toBe('EUR')
    expect((await choicesAt(tw, await tw.addMerchant())).usualCurrency).toBe('USD')
  },
)

test('cards add the currencies that a card takes, for the merchant who has them', async () => {
  const { tw } = await startWithStripe()
  const { currencies, methods } = await choicesAt(tw)
  expect(methods).toEqual(['card'])
  expect(currencies).toEqual(expect.arrayContaining(['GBP', 'ISK', 'JPY']))
  expect(currencies).not.toContain('KWD')
  expect(await choicesAt(tw, await tw.addMerchant())).toMatchObject({ currencies: [], methods: [] })
})

test('a rate provider that goes silent neither holds a form up nor changes its currency', async () => {
  const provider = await startProvider('coinbase', { ETH: 2000, USDC: 1, EUR: 1.1, GBP: 1.25 })
  const rates = { providers: [provider.config] }
  const tw = await startTillwatch({ chains: [chain.config()], rates })
  await tw.merchant.createInvoice({ currency: 'GBP' })
  expect((await choicesAt(tw)).currencies).toEqual(['EUR', 'GBP', 'USD', 'USDC', 'ETH'])

  // Had it waited for the provider, it would have found the old rates stale.
  provider.hang()
  await tw.advance(24 * 3_600_000)
  expect((await choicesAt(tw)).currencies).toContain('EUR')

  provider.stop()
  await tw.context.rates.check()
  expect(await choicesAt(tw)).toMatchObject({
    currencies: ['GBP', 'USD', 'USDC', 'ETH'],
    usualCurrency: 'GBP',
  })
})
