import { expect, onTestFinished, test } from 'vitest'
import { readCheckout } from '../../../../src/services/payments/invoices/checkout.ts'
import { createCheckoutFeed } from '../../../../src/services/payments/invoices/checkout-feed.ts'
import { startWithStripe } from '../../../support/cards.ts'

test('among hundreds of open pages, a change wakes all of its own and no other', async () => {
  const { tw } = await startWithStripe()
  const invoices = [await tw.merchant.createInvoice(), await tw.merchant.createInvoice()]
  const shown = await Promise.all(
    invoices.map(({ id }) => readCheckout(tw.context, id, { isView: true })),
  )
  const feed = createCheckoutFeed(tw.context)
  const woken = [0, 0]
  const pages = Array.from({ length: 600 }, () => new AbortController())
  onTestFinished(() => {
    for (const page of pages) page.abort()
  })
  for (const [n, { signal }] of pages.entries()) {
    void feed.nextChange(shown[n % 2], signal).then(() => woken[n % 2]++)
  }

  await tw.merchant.ok('POST', `/v1/invoices/${invoices[1].id}/cancel`)
  await expect.poll(() => woken).toEqual([0, 300])
})
