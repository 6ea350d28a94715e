import { toHex } from 'viem'
import { expect, test } from 'vitest'
import { findInvoices } from '../../../src/db/queries/invoices.ts'
import { insertRow } from '../../../src/db/queries/rows.ts'
import { findSkip } from '../../../src/db/queries/watching.ts'
import { FACTORY_DEPLOYMENT } from '../../../src/gateways/evm/factory.ts'
import { verifyLedger } from '../../../src/services/back-office/ledger/verify.ts'
import { createWatcher } from '../../../src/watcher/watcher.ts'
import { TREASURY, usd, useChain } from '../../support/chain.ts'
import { newDeposit, sweep } from '../../support/contracts.ts'
import { MINUTE_MS } from '../../support/paying.ts'
import { BALANCES, HANG_UP, httpError } from '../../support/rpc-proxy.ts'
import { coin, deployWallet, expectCountedOnce, keepForReplay, startSkipping } from '../setup.ts'

const chain = useChain()
const REST_MS = 14 * MINUTE_MS
const WHOLE_BLOCKS = ({ method, params }) => method === 'eth_getBlockByNumber' && params[1]

async function start(overrides) {
  await chain.send(FACTORY_DEPLOYMENT)
  const s = await startSkipping(chain, overrides)
  const [row] = await findInvoices(s.tw.context.db, [s.invoice.id])
  return {
    ...s,
    sweepAsStranger: (token) => sweep(chain, row.salt, token),
    cancel: () => s.tw.merchant.ok('POST', `/v1/invoices/${s.invoice.id}/cancel`, {}),

    /** Copies of the invoice, with ids that sort before it and no history. */
    async addInvoices(count, status) {
      await s.tw.context.db.transaction(async (tx) => {
        for (let index = 0; index < count; index++) {
          const id = `inv_${`${index}`.padStart(32, '0')}`
          await insertRow(tx, 'invoices', { ...row, ...newDeposit(), id, status })
        }
      })
    },
  }
}

test('blocks in which nothing came cost the same few calls, however many they are', async () => {
  const s = await start()
  await chain.mine(100)
  expect(await s.after(REST_MS)).toEqual(['eth_getBlockByNumber', 'eth_call'])
  await chain.mine(300)
  expect(await s.after(REST_MS)).toHaveLength(4)
  expect(await s.cursor()).toBe(await chain.head())
})

test.each([
  ['with', () => undefined, 100],
  ['without', (s) => s.prune(), 300],
])(
  '%s old state, a token and coin from far back get their transactions',
  async (_, prune, most) => {
    const s = await start()
    const payments = [
      await chain.pay(chain.usdc, s.address, usd(4)),
      await chain.pay(null, s.address, coin(6)),
    ]
    await chain.mine(140)
    await prune(s)

    expect((await s.after(40 * MINUTE_MS)).length).toBeLessThan(most)
    const invoice = await s.current()
    expectCountedOnce(invoice, usd(4), coin(6))
    expect(invoice.transfers.map(({ txHash }) => txHash)).toEqual(
      payments.map(({ transactionHash }) => transactionHash),
    )
    expect(await s.path()).not.toContain('expired')
  },
)

test('coin that came late, in blocks with no state, is late', async () => {
  const s = await start()
  await s.tw.advance(31 * MINUTE_MS, chain)
  await chain.pay(null, s.address, coin(10))
  await chain.mine(5)
  await s.prune()
  await s.after(MINUTE_MS)
  await s.after(MINUTE_MS)
  expect(await s.current()).toMatchObject({
    status: 'expired',
    exceptions: [{ kind: 'late_payment' }],
  })
})

test('coin from a contract is found in the block in which it came', async () => {
  const wallet = await deployWallet(chain)
  const s = await start()
  const { blockNumber } = await wallet.pay(s.address, coin(10))
  await chain.mine(20)
  await s.after(20_000)
  expect((await s.current()).transfers).toMatchObject([
    { txHash: null, blockNumber: Number(blockNumber) },
  ])
})

test('a provider with no log queries at all still shows a token payment', async () => {
  const s = await start()
  s.proxy.withhold('eth_getLogs')
  const { transactionHash: txHash } = await chain.pay(chain.usdc, s.address, usd(10))
  await chain.mine(20)
  await s.after(20_000)
  expect((await s.current()).transfers).toMatchObject([{ txHash }])
})

test.each([
  ['a token', () => chain.usdc, usd(10)],
  ['coin', () => null, coin(10)],
])(
  'an invoice paid in %s and swept between two polls does not expire',
  async (_, token, amount) => {
    const s = await start()
    await s.sweepAsStranger(token())
    await s.after(20_000)
    await chain.pay(token(), s.address, amount)
    await s.sweepAsStranger(token())
    await chain.mine(3)

    await s.after(40 * MINUTE_MS)
    expectCountedOnce(await s.current(), amount)
  },
)

test.each([
  ['a token', 'with', () => chain.usdc, usd(10)],
  ['a token', 'without', () => chain.usdc, usd(10)],
  ['coin', 'with', () => null, coin(10)],
])(
  'a late payment in %s that was swept at once is found, %s old state',
  async (_, state, token, amount) => {
    const s = await start()
    await s.cancel()
    await s.sweepAsStranger(token())
    await s.after(REST_MS)
    await chain.mine(25)
    const { transactionHash: txHash } = await chain.pay(token(), s.address, amount)
    await s.sweepAsStranger(token())
    await chain.mine(25)
    if (state === 'without') await s.prune()

    await s.after(REST_MS)
    await s.after(REST_MS)
    expect((await s.current()).transfers).toMatchObject([{ txHash }])
    expect(await s.outflows()).toMatchObject([{ amountBaseUnits: amount }])
    expect(await s.discrepancies()).toEqual([])
  },
)

test('coin that completes an invoice and is swept at once is seen at the poll after the sweep', async () => {
  const s = await start()
  await chain.pay(chain.usdc, s.address, usd(4))
  await chain.mine(4)
  await s.after(20_000)
  await chain.pay(null, s.address, coin(6))
  await s.sweepAsStranger(null)
  await chain.mine(4)
  await s.after(20_000)
  await s.after(20_000)
  expectCountedOnce(await s.current(), usd(4), coin(6))
})

test('a watcher that loses the cursor to one with an older head goes on to its own', async () => {
  const s = await start()
  await chain.mine()
  const other = createWatcher(s.tw.context, s.tw.context.chains.get('local'))
  let [calls, ownStep, resume] = [0, null, null]
  s.proxy.hold(async (call) => {
    if (BALANCES(call) && ++calls === 1) {
      await chain.pay(chain.usdc, s.address, usd(10))
      await new Promise((resolve) => {
        resume = resolve
        ownStep = s.tw.watch()
      })
    } else if (BALANCES(call) && calls === 2) {
      resume()
      await otherStep
    }
    return false
  })
  const otherStep = other.step()
  await otherStep
  await ownStep
  expectCountedOnce(await s.current(), usd(10))
})

test('a sweep at the end of a long skip is found without reading the rest, with no old state', async () => {
  const s = await start()
  await chain.pay(chain.usdc, s.address, usd(10))
  await chain.mine(3)
  await s.after(20_000)
  await chain.mine(140)
  await s.prune()
  await chain.mine(40)
  await s.sweepAsStranger(chain.usdc)

  await s.after(REST_MS)
  expect(await s.outflows()).toHaveLength(1)
  expect(s.proxy.callsTo('eth_getLogs').length).toBeLessThan(16)
})

test('a reorg after a long skip keeps the payment, and reads only the blocks near the head', async () => {
  const s = await start()
  await chain.mine(600)
  const payment = await chain.pay(chain.usdc, s.address, usd(10))
  const mineAgain = await keepForReplay(chain, payment)
  await s.after(20_000)

  await chain.reorgFrom(Number(payment.blockNumber))
  await mineAgain()
  await s.after(20_000)
  expect(s.proxy.callsTo(WHOLE_BLOCKS).length).toBeLessThan(150)
  expectCountedOnce(await s.current(), usd(10))
  expect(await s.path()).toEqual(['created', 'pending', 'confirming'])
})

test('a search that is throttled keeps its place, holds back expiry, and is reported if it lasts', async () => {
  const s = await start()
  await chain.pay(chain.usdc, s.address, usd(10))
  await chain.mine(140)
  await s.prune()
  const isFarBack = ({ method, params }) => method === 'eth_getLogs' && params[0].fromBlock < 30
  const outage = s.proxy.fault(isFarBack, HANG_UP)
  s.proxy.withhold('eth_getBlockReceipts')
  await s.after(40 * MINUTE_MS)
  expect(await s.discrepancies()).toEqual([])
  await s.after(3 * MINUTE_MS)
  expect(await s.discrepancies()).toHaveLength(1)

  outage.end()
  await s.after(3 * MINUTE_MS)
  expect(s.proxy.callsTo('eth_getLogs').length).toBeLessThan(8)
  expectCountedOnce(await s.current(), usd(10))
  expect(await s.discrepancies()).toEqual([])
})

test('a payment whose blocks were skipped just before a crash is found after the restart', async () => {
  const s = await start()
  await s.cancel()
  await chain.pay(chain.usdc, s.address, usd(10))
  const holder = s.address.slice(2).toLowerCase()
  const down = s.proxy.fault(
    (call) => BALANCES(call) && call.params[0].data.includes(holder),
    httpError(500, 'Down'),
  )
  await expect(s.after(REST_MS)).rejects.toThrow(/HTTP 500/)
  expect(await s.cursor()).toBe(await chain.head())

  down.end()
  const verified = await verifyLedger(s.tw.context, { againstChain: true })
  expect(verified).toMatchObject({
    problems: [],
    unchecked: [expect.stringContaining('holds 10000000')],
  })

  await s.tw.restart({ chains: [chain.config({ reading: 'scan' })] })
  await s.tw.watch()
  expect((await s.current()).transfers).toHaveLength(1)
})

test('old invoices are checked a thousand at a pass, and a restart keeps the place', async () => {
  const s = await start({ reading: 'balances' })
  await s.cancel()
  await s.addInvoices(1_200, 'expired')
  await s.after(40 * 1_440 * MINUTE_MS)
  await chain.pay(chain.usdc, s.address, usd(10))
  const skip = () => findSkip(s.tw.context.db, 'local')
  expect((await skip()).roundAfterId).toBe(`inv_${'999'.padStart(32, '0')}`)

  await s.tw.restart()
  await s.after(1)
  expect((await s.current()).transfers).toHaveLength(1)
  expect((await skip()).roundAfterId).toBeNull()
})

test('with very many open invoices a few blocks are scanned, and many are still skipped', async () => {
  const s = await start({ pollIntervalMs: 4_000 })
  await s.addInvoices(1_200, 'pending')
  expect(await s.after(1)).toContain('eth_getLogs')
  await chain.mine(50)
  await s.tw.watch()
  expect(s.proxy.callsTo(WHOLE_BLOCKS)).toHaveLength(1)
})

test('a payment that log queries cut off without a word is found by a scan, with no old state', async () => {
  const s = await start()
  await chain.mine(15)
  const { transactionHash: txHash } = await chain.pay(chain.usdc, s.address, usd(10))
  await chain.mine(15)
  await s.prune()
  const namesRecipient = ({ method, params }) => method === 'eth_getLogs' && params[0].topics[2]
  s.proxy.fault(namesRecipient, [])

  await s.after(40 * MINUTE_MS)
  await s.after(MINUTE_MS)
  expect(await s.current()).toMatchObject({ status: 'paid', transfers: [{ txHash }] })
  await s.after(REST_MS)
  expect(await s.discrepancies()).toEqual([])
})

test.each([1, 4])(
  '%i errors in a search by past balances do not make late coin timely',
  async (times) => {
    const wallet = await deployWallet(chain)
    const s = await start()
    await s.tw.advance(31 * MINUTE_MS, chain)
    await wallet.pay(s.address, coin(10))
    await chain.mine(8)
    s.proxy.fault(
      (call) => BALANCES(call) && !call.params[1].blockHash,
      httpError(502, 'Bad Gateway'),
      { times },
    )

    for (let poll = 0; poll < 4; poll++) await s.after(MINUTE_MS)
    expect(await s.current()).toMatchObject({
      status: 'expired',
      exceptions: [{ kind: 'late_payment' }],
    })
  },
)

test('a first sweep shows a late payment even if the treasury has passed the money on', async () => {
  const s = await start()
  await s.cancel()
  const { transactionHash: txHash } = await chain.pay(chain.usdc, s.address, usd(10))
  await s.sweepAsStranger(chain.usdc)
  await chain.rpc('anvil_dealERC20', TREASURY, chain.usdc, '0x0')

  await s.after(REST_MS)
  expect((await s.current()).transfers).toMatchObject([{ txHash }])
})

test('a dead token has the chain scanned until it is removed and no invoice can be paid in it', async () => {
  const address = await chain.deployToken('DEAD', 6)
  const { assets } = chain.config()
  const s = await start({
    assets: [...assets, { symbol: 'DEAD', address, decimals: 6, peg: 'USD' }],
  })
  await chain.rpc('anvil_setCode', address, '0x60006000fd')
  expect(await s.after(MINUTE_MS)).toContain('eth_getLogs')

  await s.tw.restart({
    chains: [chain.config({ rpcUrls: [s.proxy.url], pollIntervalMs: undefined })],
  })
  await s.after(MINUTE_MS)
  expect(s.proxy.callsTo(WHOLE_BLOCKS)).toHaveLength(1)

  await s.cancel()
  await s.after(REST_MS)
  await chain.pay(chain.usdc, s.address, usd(10))
  await s.after(REST_MS)
  expect(s.proxy.callsTo(WHOLE_BLOCKS)).toEqual([])
  expect((await s.current()).transfers).toHaveLength(1)
})

test("a payment in skipped blocks is found though the server's clock is hours ahead", async () => {
  const s = await start()
  await s.tw.advance(180 * MINUTE_MS)
  const invoice = await s.tw.merchant.createInvoice()
  await chain.pay(chain.usdc, invoice.depositAddress, usd(10))
  await chain.mine(3)
  await s.tw.poll()
  expectCountedOnce(await s.tw.merchant.invoice(invoice), usd(10))
})

test('a second payment is seen in the step that makes the first final', async () => {
  const s = await start()
  await chain.pay(chain.usdc, s.address, usd(10))
  await s.after(20_000)
  expect((await s.current()).status).toBe('confirming')
  await chain.pay(chain.usdc, s.address, usd(10))
  await s.after(20_000)
  expect((await s.current()).transfers).toHaveLength(2)
})

test("a skip that is answered with the next block's state does not hide that block's payment", async () => {
  const s = await start()
  await s.tw.advance(REST_MS, chain)
  await chain.mine()
  const head = await chain.rpc('eth_getBlockByNumber', 'latest', false)
  await chain.pay(chain.usdc, s.address, usd(10))
  const HEAD = ({ method, params }) => method === 'eth_getBlockByNumber' && params[0] === 'latest'
  s.proxy.fault(HEAD, head, { times: 1 })
  let reads = 0
  s.proxy.rewrite = (call) =>
    BALANCES(call) && reads++ === 0 ? { ...call, params: [call.params[0], 'latest'] } : call
  await s.tw.poll()
  expect((await s.current()).transfers).toEqual([])
  await s.after(20_000)
  expect((await s.current()).transfers).toHaveLength(1)
})

test.each([
  ['an outage', 0, { status: 'paid', amountReceived: '10.00', exceptions: [] }],
  ['an outage that began long after the quote', 60, { status: 'partial', amountReceived: '9.80' }],
])(
  'coin whose block is unknown gets a quote only if it held during %s',
  async (_, minutes, end) => {
    const wallet = await deployWallet(chain)
    const s = await start()
    const invoice = await s.tw.merchant.createInvoice({ expiresInSeconds: 7_200 })
    await s.after(minutes * MINUTE_MS + 20_000)
    await wallet.pay(invoice.depositAddress, coin(10))
    await chain.mine(5)
    await s.prune()
    await s.tw.advance(40 * MINUTE_MS, chain)
    await s.tw.restart({ rates: { fixed: { 'ETH/USD': '1960' } } })
    for (let step = 0; step < 4; step++) await s.after(20_000)
    expect(await s.tw.merchant.invoice(invoice)).toMatchObject(end)
  },
)

test('a payment in skipped blocks is found in time if its token then stops answering', async () => {
  const s = await start()
  await chain.pay(chain.usdc, s.address, usd(10))
  const paidIn = await chain.head()
  let reads = 0
  const down = s.proxy.fault(BALANCES, (result) => (reads++ > 0 ? HANG_UP : result))
  await expect(s.after(REST_MS)).rejects.toThrow()
  down.end()

  await chain.rpc('anvil_setCode', chain.usdc, '0x60006000fd')
  const slow = s.proxy.fault(
    ({ method, params }) => method === 'eth_getLogs' && params[0].fromBlock <= paidIn,
    HANG_UP,
  )
  await s.tw.restart()
  for (const ms of [30 * MINUTE_MS, 20_000, 20_000, 20_000, 20_000]) await s.after(ms)
  expect((await s.current()).status).toBe('created')
  slow.end()
  for (let step = 0; step < 3; step++) await s.after(10 * MINUTE_MS)
  expect(await s.current()).toMatchObject({ status: 'paid', exceptions: [] })
})

test('a search that keeps failing stops no round, and leaves its blocks unchecked', async () => {
  const s = await start({ reading: 'balances' })
  await s.addInvoices(1_100, 'expired')
  const [last] = await findInvoices(s.tw.context.db, [`inv_${'1099'.padStart(32, '0')}`])
  await chain.pay(null, s.address, coin(10))
  const paidIn = await chain.head()
  s.proxy.withhold(({ method, params }) => /getBlockBy/.test(method) && params[1])
  await chain.pay(chain.usdc, last.address, usd(10))
  for (let pass = 0; pass < 2; pass++) await s.after(REST_MS)
  expect((await s.tw.merchant.invoice(last)).transfers).toHaveLength(1)
  expect((await findSkip(s.tw.context.db, 'local')).checkedThrough).toBeLessThan(paidIn)
})

test.each([
  ['is not yet final', 10, 2],
  ['was final', 1, 0],
])(
  'a node that stopped on an orphaned branch does not keep a payment that %s',
  async (_, confirmations, further) => {
    const s = await start({ confirmations })
    const { blockNumber } = await chain.pay(chain.usdc, s.address, usd(10))
    await s.after(20_000)
    if (further) await chain.mine(further)
    for (let number = await chain.head(); number >= (await s.cursor()); number--) {
      const orphan = await chain.rpc('eth_getBlockByNumber', toHex(number), false)
      const isIt = ({ method, params }) =>
        method === 'eth_getBlockByNumber' && params[0] === orphan.number
      s.proxy.fault(isIt, orphan, { times: 1 })
    }
    await chain.reorgFrom(Number(blockNumber))
    await chain.mine(150)
    await s.tw.advance(REST_MS, chain)
    await s.tw.watch()
    expect((await s.current()).transfers).toMatchObject([{ status: 'reorged' }])
  },
)
