import dns from 'node:dns'
import { toHex } from 'viem'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { findInvoices } from '../../../src/db/queries/invoices.ts'
import { FACTORY_DEPLOYMENT } from '../../../src/gateways/evm/factory.ts'
import { createWatcher } from '../../../src/watcher/watcher.ts'
import { usd, useChain } from '../../support/chain.ts'
import { sweep } from '../../support/contracts.ts'
import { MINUTE_MS } from '../../support/paying.ts'
import { ANY, BALANCES, HANG_UP, httpError, rpcError } from '../../support/rpc-proxy.ts'
import { coin, deployWallet, keepForReplay, startSkipping } from '../setup.ts'

const chain = useChain()
const WHOLE_BLOCKS = ({ method, params }) => method === 'eth_getBlockByNumber' && params[1]
const PAST_BALANCES = (call) => BALANCES(call) && /^0x/.test(call.params[1])
const DOWN = httpError(503, 'Service Unavailable')
const LATE = { status: 'expired', exceptions: [{ kind: 'late_payment' }] }

async function start(overrides) {
  const wallet = await deployWallet(chain)
  const s = await startSkipping(chain, overrides)
  return {
    ...s,
    wallet,
    passDeadline: () => s.tw.advance(31 * MINUTE_MS, chain),
    /** The invoice after a poll in each of so many minutes. */
    async afterMinutes(count, invoice = s.invoice) {
      for (let minute = 0; minute < count; minute++) await s.after(MINUTE_MS)
      return s.tw.merchant.invoice(invoice)
    },
  }
}

describe('late coin from a contract stays late', () => {
  async function startLate(s) {
    await s.passDeadline()
    await s.wallet.pay(s.address, coin(10))
    await chain.mine(8)
    return s
  }

  test('after an error at a host whose name speaks of archives', async () => {
    const s = await start()
    const rpcUrls = [s.proxy.url.replace('127.0.0.1', 'archive.localhost')]
    await s.tw.restart({ chains: [chain.config({ rpcUrls, pollIntervalMs: undefined })] })
    const loopback = [{ address: '127.0.0.1', family: 4 }]
    const lookup = vi.spyOn(dns, 'lookup')
    lookup.mockImplementation((_host, _options, done) => process.nextTick(done, null, loopback))
    onTestFinished(() => lookup.mockRestore())
    await startLate(s)
    s.proxy.fault(PAST_BALANCES, httpError(500, 'Internal Server Error'), { times: 1 })
    expect(await s.afterMinutes(3)).toMatchObject(LATE)
  })

  test('while only the archive nodes are down', async () => {
    const s = await startLate(await start())
    const outage = s.proxy.fault(PAST_BALANCES, DOWN)
    expect((await s.afterMinutes(3)).transfers).toEqual([])
    outage.end()
    expect(await s.afterMinutes(2)).toMatchObject(LATE)
  })

  test('if they are the last to come back from a long outage', async () => {
    const s = await startLate(await start())
    const archiveOutage = s.proxy.fault(PAST_BALANCES, DOWN)
    await s.afterMinutes(1)
    const outage = s.proxy.fault(ANY, DOWN)
    await expect(s.after(11 * MINUTE_MS)).rejects.toThrow('HTTP 503')
    outage.end()
    await s.afterMinutes(1)
    archiveOutage.end()
    expect(await s.afterMinutes(2)).toMatchObject(LATE)
  })

  test('if they fail just after a long failure of another kind', async () => {
    const s = await start({ reading: 'balances' })
    await chain.pay(null, s.address, 1n)
    const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
    await s.afterMinutes(12)
    outage.end()
    await startLate(s)
    const archiveOutage = s.proxy.fault(PAST_BALANCES, DOWN)
    await s.afterMinutes(1)
    archiveOutage.end()
    expect(await s.afterMinutes(3)).toMatchObject(LATE)
  })

  test('with no wait for archive nodes, if recent state shows its block', async () => {
    const s = await start()
    await chain.mine(30)
    await startLate(s)
    const oldest = (await chain.head()) - 9
    s.proxy.fault((call) => PAST_BALANCES(call) && Number(call.params[1]) < oldest, DOWN)
    expect(await s.afterMinutes(2)).toMatchObject(LATE)
  })

  test.each([
    ['nothing', () => {}],
    ['dust', (s) => chain.pay(null, s.address, 1n)],
    ['a reorg of a later block', async () => chain.reorgFrom(await chain.head())],
  ])('if its block was found before the node dropped that state, and %s came', async (_, come) => {
    const s = await startLate(await start({ reading: 'balances' }))
    const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
    await s.afterMinutes(1)
    await come(s)
    await s.prune()
    outage.end()
    expect(await s.afterMinutes(4)).toMatchObject(LATE)
  })

  test('if the oldest state, which shows earlier dust, goes during the search', async () => {
    const s = await start()
    await chain.pay(null, s.address, 1n)
    await chain.mine(5)
    await s.prune()
    const oldest = toHex((await chain.head()) + 1)
    await chain.mine(10)
    await startLate(s)
    const { hash } = await chain.rpc('eth_getBlockByNumber', oldest, false)
    const isOldest = (call) => BALANCES(call) && call.params[1].blockHash === hash
    s.proxy.fault(isOldest, rpcError(-32000, 'missing trie node'))
    expect(await s.afterMinutes(3)).toMatchObject(LATE)
  })
})

test('archive nodes that stay down are waited for only ten minutes, though dust comes', async () => {
  const s = await start()
  const { transactionHash: txHash } = await chain.pay(null, s.address, coin(10))
  await chain.mine(8)
  s.proxy.fault(PAST_BALANCES, DOWN)
  await s.afterMinutes(6)
  await chain.pay(null, s.address, 1n)
  expect(await s.afterMinutes(6)).toMatchObject({ status: 'paid', transfers: [{ txHash }, {}] })
})

test('many failing searches keep nothing busy, hold up no other, and all end with the outage', async () => {
  const s = await start({ reading: 'balances' })
  for (let count = 0; count < 7; count++)
    await chain.pay(null, (await s.tw.merchant.createInvoice()).depositAddress, coin(10))
  await chain.pay(chain.usdc, s.address, usd(10))
  await chain.mine(150)
  const outage = s.proxy.fault(PAST_BALANCES, DOWN)
  const watcher = createWatcher(s.tw.context, s.tw.context.chains.get('local'))
  async function paidAtRest() {
    for (let polls = 1; await watcher.poll(); polls++) expect(polls).toBeLessThan(10)
    return (await s.tw.merchant.ok('GET', '/v1/invoices?status=paid')).data
  }
  expect(await paidAtRest()).toMatchObject([{ id: s.invoice.id }])

  outage.end()
  await s.tw.advance(20_000, chain)
  expect(await paidAtRest()).toHaveLength(8)
})

test.each([
  ['on time', 'paid'],
  ['late', 'expired'],
])('coin that comes %s after much dust is found in its own block', async (when, status) => {
  const s = await start()
  for (let dust = 0; dust < 10; dust++) await chain.pay(null, s.address, 1n)
  if (when === 'late') await s.passDeadline()
  const { blockNumber } = await s.wallet.pay(s.address, coin(10))
  await chain.mine(3)
  await s.passDeadline()
  const invoice = await s.afterMinutes(3)
  expect(invoice.status).toBe(status)
  expect(invoice.transfers.at(-1).blockNumber).toBe(Number(blockNumber))
})

test('a sweep that is recorded during a search uncovers an earlier payment', async () => {
  await chain.send(FACTORY_DEPLOYMENT)
  const s = await start({ reading: 'balances' })
  const [{ salt }] = await findInvoices(s.tw.context.db, [s.invoice.id])
  const payments = [await chain.pay(null, s.address, coin(10))]
  await chain.mine(5)
  await s.afterMinutes(1)
  payments.push(await chain.pay(null, s.address, coin(5)))
  await sweep(chain, salt, null)
  payments.push(await chain.pay(null, s.address, coin(12)))
  await chain.mine(5)
  const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
  await s.after(14 * MINUTE_MS)
  await s.afterMinutes(1)

  outage.end()
  expect((await s.afterMinutes(2)).transfers).toMatchObject(
    payments.map(({ transactionHash }) => ({ txHash: transactionHash })),
  )
})

describe('a search begins again, and goes through all the skipped blocks,', () => {
  test('if it was failing at a restart', async () => {
    const s = await start({ reading: 'balances' })
    await s.passDeadline()
    const { transactionHash: txHash } = await chain.pay(null, s.address, coin(10))
    await chain.mine(5)
    await s.prune()
    const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
    await s.afterMinutes(4)
    expect(await s.discrepancies()).toHaveLength(1)

    outage.end()
    await s.tw.restart()
    await s.after(1)
    await s.after(14 * MINUTE_MS)
    expect(await s.afterMinutes(1)).toMatchObject({ ...LATE, transfers: [{ txHash }] })
    expect(await s.discrepancies()).toEqual([])
  })

  test('if a reorg has moved the payment', async () => {
    const s = await start({ confirmations: 30, reading: 'balances' })
    const payment = await chain.pay(null, s.address, coin(10))
    const mineAgain = await keepForReplay(chain, payment)
    const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
    await s.afterMinutes(1)
    await chain.reorgFrom(Number(payment.blockNumber))
    await chain.mine(140)
    await s.passDeadline()
    await mineAgain()
    await chain.mine(125)
    await s.prune()

    outage.end()
    const transfers = [{ txHash: payment.transactionHash }]
    expect(await s.afterMinutes(5)).toMatchObject({ ...LATE, transfers })
  })

  test('if another watcher has recorded the payment, and an equal one has come', async () => {
    const s = await start({ reading: 'balances' })
    const first = await chain.pay(null, s.address, coin(5))
    await chain.mine(3)
    const outage = s.proxy.fault(WHOLE_BLOCKS, HANG_UP)
    await s.afterMinutes(1)
    outage.end()
    const other = createWatcher(s.tw.context, s.tw.context.chains.get('local'))
    while (await other.poll());

    const second = await chain.pay(null, s.address, coin(5))
    await chain.mine(3)
    await s.prune()
    expect((await s.afterMinutes(2)).transfers).toMatchObject(
      [first, second].map(({ transactionHash }) => ({ txHash: transactionHash })),
    )
  })
})

describe('coin keeps its quote through an outage in which the market falls', () => {
  const FALLEN = { rates: { fixed: { 'ETH/USD': '1960' } } }
  const PAID = { status: 'paid', amountReceived: '10.00' }

  test.each(['a skip', 'a reorg', 'a scan'])('with no block to it, after %s', async (how) => {
    const s = await start(how === 'a scan' ? { reading: 'scan' } : {})
    const invoice = await s.tw.merchant.createInvoice({ expiresInSeconds: 7_200 })
    await s.after(14 * MINUTE_MS)
    if (how === 'a reorg') await chain.reorgFrom(await chain.head())
    await s.wallet.pay(invoice.depositAddress, coin(10))
    await chain.mine(5)
    await s.prune()
    await s.tw.advance(40 * MINUTE_MS, chain)
    await s.tw.restart(FALLEN)
    expect(await s.afterMinutes(3, invoice)).toMatchObject(PAID)
  })

  test('with no block to it, though a round of a scan checks other invoices first', async () => {
    const s = await start({ reading: 'scan' })
    const create = () => s.tw.merchant.createInvoice({ expiresInSeconds: 7_200 })
    for (let count = 0; count < 200; count++) await create()
    const invoice = await create()
    await s.after(14 * MINUTE_MS)
    await s.wallet.pay(invoice.depositAddress, coin(10))
    await chain.mine(5)
    await s.prune()
    await s.tw.advance(40 * MINUTE_MS, chain)
    await s.tw.restart(FALLEN)
    expect(await s.afterMinutes(4, invoice)).toMatchObject(PAID)
  })

  test('from a contract and then from a wallet, just after the quote ended', async () => {
    const s = await start()
    const invoice = await s.tw.merchant.createInvoice({ expiresInSeconds: 7_200 })
    await s.after(25 * MINUTE_MS)
    await s.wallet.pay(invoice.depositAddress, coin(4))
    await s.tw.advance(6 * MINUTE_MS, chain)
    await chain.pay(null, invoice.depositAddress, coin(6))
    await s.tw.restart(FALLEN)
    expect(await s.afterMinutes(3, invoice)).toMatchObject(PAID)
  })
})

test('coin with no block gets no quote that had ended at the last glance at its address', async () => {
  const s = await start({ reading: 'balances' })
  const invoice = await s.tw.merchant.createInvoice({ expiresInSeconds: 7_200 })
  await s.after(28 * MINUTE_MS)
  await s.tw.restart({ rates: { fixed: { 'ETH/USD': '1800' } } })
  await s.afterMinutes(12)
  await s.wallet.pay(invoice.depositAddress, coin(10))
  await chain.mine(5)
  await s.prune()
  expect((await s.afterMinutes(2, invoice)).amountReceived).toBe('9.00')
})
