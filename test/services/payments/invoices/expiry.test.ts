import { describe, expect, test } from 'vitest'
import { usd, useChain } from '../../../support/chain.ts'
import { MINUTE_MS, openExceptions, startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })

describe.each(DATABASES)('on %s', (database) => {
  const start = (...chains) => startPaying({ database, chains: chains.map((c) => c.config()) })

  test('the first view starts a new window, and later views do not', async () => {
    const { tw, seen, view, path } = await start(chain)
    for (const expected of ['pending', 'pending', 'expired']) {
      await tw.advance(20 * MINUTE_MS, chain)
      await view()
      await chain.mine(3)
      expect((await seen()).status).toBe(expected)
    }
    expect(await path()).toEqual(['created', 'pending', 'expired'])
  })

  test('an invoice expires only once every chain has been read past its deadline', async () => {
    const { tw, seen, view, path } = await start(chain, other)
    await tw.advance(31 * MINUTE_MS, chain, other)
    expect(await seen()).toMatchObject({ status: 'created', paymentOptions: [] })
    expect(await view()).toContain('Checking for Payment')

    await chain.mine(3)
    expect((await seen()).status).toBe('created')
    await other.mine(3)
    await seen()
    expect(await path()).toEqual(['created', 'expired'])
  })

  test('a payment made on time counts, however late the watcher sees it', async () => {
    const { tw, address, seen } = await start(chain)
    await chain.pay(chain.usdc, address, usd(10))
    await tw.advance(24 * 60 * MINUTE_MS, chain)
    await chain.mine(2)
    await tw.work()
    expect(await seen()).toMatchObject({ status: 'paid', exceptions: [] })
  })

  test('a payment stamped after the deadline is late, even if it is seen before the expiry', async () => {
    const { tw, address, seen } = await start(chain)
    await tw.advance(31 * MINUTE_MS, chain)
    await chain.pay(chain.usdc, address, usd(10))
    await chain.mine(2)
    expect(await seen()).toMatchObject({
      status: 'expired',
      amountReceived: '0.00',
      exceptions: [{ kind: 'late_payment', amountBaseUnits: '10000000' }],
    })
  })

  test('a timely part payment on a chain that is behind lets later money on another count', async () => {
    const { tw, address, seen } = await start(chain, other)
    await other.pay(other.usdc, address, usd(4))
    await tw.advance(31 * MINUTE_MS, chain, other)
    await chain.pay(chain.usdc, address, usd(6))
    expect(await seen('local')).toMatchObject({ status: 'created', exceptions: [] })
    expect(await seen('other')).toMatchObject({ status: 'confirming', exceptions: [] })
  })

  test('a partial invoice never times out', async () => {
    const { tw, address, seen } = await start(chain)
    await chain.pay(chain.usdc, address, usd(4))
    await tw.advance(7 * 24 * 60 * MINUTE_MS, chain)
    await chain.mine(3)
    expect((await seen()).status).toBe('partial')
    await chain.pay(chain.usdc, address, usd(6))
    const invoice = await seen()
    expect(invoice.status).toBe('confirming')
    expect(openExceptions(invoice)).toEqual([])
  })

  test('a chain whose clock runs ahead expires nothing early', async () => {
    const { tw, seen } = await start(chain)
    await chain.setTime(tw.now() + 60 * MINUTE_MS)
    await chain.mine(3)
    expect((await seen()).status).toBe('created')
  })
})
