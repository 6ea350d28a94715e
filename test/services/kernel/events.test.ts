import { Webhook } from 'standardwebhooks'
import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { emit, subscribe } from '../back-office/webhooks/setup.ts'

const named = (...names) => names.map((name) => `invoice.${name}`)
const DEFAULTS = named('confirming', 'exception', 'expired', 'paid', 'reorged')
const BY_CHOICE = named('cancelled', 'created', 'partial', 'pending', 'refunded')

const chain = useChain()

describe.each(DATABASES)('events on %s', (database) => {
  test('an endpoint gets the default events, those it chose, or with "*" all', async () => {
    const tw = await startTillwatch({ database })
    const usual = await subscribe(tw.merchant)
    const chosen = await subscribe(tw.merchant, { events: named('partial', 'cancelled') })
    const all = await subscribe(tw.merchant, { events: ['*', 'invoice.paid'] })
    const stranger = await subscribe(await tw.addMerchant(), { events: ['*'] })

    for (const type of [...DEFAULTS, ...BY_CHOICE]) await emit(tw, { type })
    await tw.work()

    expect(usual.types().sort()).toEqual(DEFAULTS)
    expect(chosen.types().sort()).toEqual(named('cancelled', 'partial'))
    expect(all.types().sort()).toEqual([...DEFAULTS, ...BY_CHOICE].sort())
    expect(stranger.requests).toEqual([])
  })

  test('each transition sends the invoice as it stood then, with a rising version', async () => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    const shop = await subscribe(tw.merchant, { events: ['*'] })
    await tw.watch()
    const invoice = await tw.merchant.createInvoice({ description: 'Crème brûlée 🍮' })
    await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
    await chain.mine(2)
    await tw.sync()

    const verifier = new Webhook(shop.endpoint.secret)
    const payloads = shop.requests
      .map(({ body, headers }) => verifier.verify(body, headers))
      .sort((a, b) => a.data.version - b.data.version)
    expect(payloads).toEqual(
      ['created', 'pending', 'confirming', 'paid'].map((status) => ({
        type: `invoice.${status}`,
        timestamp: expect.stringMatching(/^\d{4}-.*T.*Z$/),
        data: expect.objectContaining({ id: invoice.id, status }),
      })),
    )
    expect(new Set(payloads.map(({ data }) => data.version)).size).toBe(4)
    expect(payloads[0]).toMatchObject({ timestamp: invoice.createdAt, data: invoice })
    expect(payloads[3].data).toEqual(await tw.merchant.invoice(invoice))
    expect(shop.requests[0].headers['content-type']).toBe('application/json')
  })
})
