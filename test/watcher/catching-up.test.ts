import { describe, expect, test } from 'vitest'
import { createWatcher } from '../../src/watcher/watcher.ts'
import { usd, useChain } from '../support/chain.ts'
import { STRANGER } from '../support/contracts.ts'
import { MINUTE_MS } from '../support/paying.ts'
import { BALANCES, startRpcProxy } from '../support/rpc-proxy.ts'
import { startTillwatch } from '../support/server.ts'
import { DATABASES } from '../support/storage.ts'
import { cursorOf, expectCountedOnce, startOnLogs, startProxied, tokensOnly } from './setup.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  async function install() {
    const proxy = await startRpcProxy(chain)
    proxy.withhold(BALANCES)
    const chains = [chain.config({ rpcUrls: [proxy.url], ...tokensOnly(chain) })]
    return { proxy, tw: await startTillwatch({ database, chains }) }
  }

  test('a new install starts at the head, and reads nothing before it', async () => {
    await chain.mine(5)
    const { tw, proxy } = await install()
    await tw.watch()
    expect(await cursorOf(tw)).toBe(await chain.head())
    expect(proxy.callsTo('eth_getLogs')).toEqual([])
  })

  test('a new install that already has an invoice starts shortly before it', async () => {
    const { tw, proxy } = await install()
    await chain.mine(6)
    const lastOldBlock = await chain.head()
    await tw.advance(180 * MINUTE_MS, chain)
    const invoice = await tw.merchant.createInvoice()
    await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
    await tw.advance(180 * MINUTE_MS, chain)
    await chain.mine(9)
    await tw.sync()
    expectCountedOnce(await tw.merchant.invoice(invoice), usd(10))
    expect(Number(proxy.callsTo('eth_getLogs')[0].params[0].fromBlock)).toBe(lastOldBlock + 1)
  })
})

test('a watcher that is behind logs its progress and the time left', async () => {
  const { tw } = await startProxied(chain)
  await chain.mine(110)
  const watcher = createWatcher(tw.context, tw.context.chains.get('local'))
  while (await watcher.step()) await tw.advance(60 * MINUTE_MS)

  const lines = tw.logs.filter(({ msg }) => /^(Catching|Caught) up$/.test(msg))
  expect(lines).toMatchObject([
    { msg: 'Catching up', chain: 'local', blocksLeft: 60 },
    { msg: 'Catching up', blocksLeft: 10 },
    { msg: 'Caught up', block: await chain.head() },
  ])
  expect(lines[1].secondsLeft / 60).toBeCloseTo(12, 0)
})

test('with tokens only, a block costs at most four calls, whatever is in it', async () => {
  const { tw, proxy, address, seen } = await startOnLogs(chain)
  const blocks = [
    () => chain.mine(),
    () => chain.pay(chain.usdc, STRANGER, usd(1)),
    () => chain.pay(chain.usdc, address, usd(10)),
    () => chain.pay(null, STRANGER, 1n),
  ]
  for (const mineOne of blocks) {
    await mineOne()
    await tw.advance(MINUTE_MS, chain)
    proxy.calls.length = 0
    await tw.watch()
    expect(proxy.callsTo(BALANCES)).toHaveLength(1)
    expect(proxy.calls.length).toBeLessThanOrEqual(4)
    expect(await cursorOf(tw)).toBe(await chain.head())
  }
  expectCountedOnce(await seen(), usd(10))
})
