import { describe, expect, test } from 'vitest'
import { CUSTOMER, startRefunding } from '../../services/payments/refunds/setup.ts'
import { usd, useChain } from '../../support/chain.ts'
import { DATABASES } from '../../support/storage.ts'
import { signedIn } from '../setup.ts'

const chain = useChain()
const KEY = 'the-key-of-the-holding-form'

describe.each(DATABASES)('on %s', (database) => {
  test('one wallet at a time holds a refund, and nothing else can send or change it', async () => {
    const { tw, open, read } = await startRefunding(chain, { database })
    const refund = await open()
    const path = `/refunds/${refund.id}`
    const [one, two] = [await signedIn(tw, tw.admin), await signedIn(tw, tw.admin)]
    const hold = async (admin, version = refund.version) =>
      (await admin.act(path, 'hold', { version, _key: KEY })).status
    expect(await hold(one, refund.version - 1)).toBe(409)
    expect((await Promise.all([hold(one), hold(two)])).sort()).toEqual([204, 409])

    for (const action of ['send', 'cancel', 'redirect']) {
      const { text } = await two.act(path, action, { destination: CUSTOMER })
      expect(text).toContain('a wallet may have paid it already')
      const route = `/v1/admin${path}/${action === 'redirect' ? 'destination' : action}`
      const body = { reason: 'Asked', ...(action === 'redirect' && { destination: CUSTOMER }) }
      expect((await tw.admin.post(route, body)).status).toBe(409)
    }
    expect((await two.act(path, 'record', { txHash: '' })).status).toBe(422)
    expect(await read(refund)).toEqual(refund)

    expect((await two.act(path, 'release', { subject: 'an-earlier-hold' })).status).toBe(409)
    expect((await two.get(path)).html).toContain(KEY)
    await two.act(path, 'release', { subject: KEY })
    await two.act(path, 'send')
    expect((await read(refund)).status).toBe('sending')
    expect(await hold(one, (await read(refund)).version)).toBe(409)
  })
})

test("a held refund's money cannot be kept or credited, and recording its hash ends the hold", async () => {
  const { tw, send, read, cancelInvoice } = await startRefunding(chain, { paid: 4 })
  const admin = await signedIn(tw, tw.admin)
  const [refund] = (await cancelInvoice()).refunds
  const path = `/refunds/${refund.id}`
  await admin.act(path, 'redirect', { destination: CUSTOMER })
  await admin.act(path, 'hold', { version: (await read(refund)).version })

  const customer = await tw.merchant.ok('POST', '/v1/customers', { reference: 'regular' })
  const resolve = `/v1/admin/exceptions/${refund.exceptionId}/resolve`
  for (const choice of [{ action: 'keep' }, { action: 'credit', customerId: customer.id }]) {
    const { status, body } = await tw.admin.post(resolve, { reason: 'Agreed', ...choice })
    expect([status, body.detail]).toEqual([409, expect.stringContaining('a wallet may have paid')])
  }

  await send(refund, { transactionHash: `0x${'ab'.repeat(32)}` })
  await admin.act(path, 'fail')
  await admin.act(path, 'cancel')
  expect((await read(refund)).status).toBe('canceled')
})

test('no wallet is asked to pay a refund whose payment could not then be recorded', async () => {
  const { tw, address, send, read, seen, cancelInvoice } = await startRefunding(chain, { paid: 0 })
  const admin = await signedIn(tw, tw.admin)
  await chain.pay(chain.usdc, address, usd(4))
  await seen()
  const [refund] = (await cancelInvoice()).refunds
  const path = `/refunds/${refund.id}`
  expect((await admin.get(path)).text).toContain((await read(refund)).claimUrl)
  await admin.act(path, 'redirect', { destination: CUSTOMER })
  const hold = async () => admin.act(path, 'hold', { version: (await read(refund)).version })
  expect((await hold()).text).toContain('is not confirmed')

  await chain.mine(3)
  await seen()
  const before = await chain.rpc('evm_snapshot')
  const payment = await chain.pay(chain.usdc, CUSTOMER, usd(4))
  const raw = await chain.rpc('eth_getRawTransactionByHash', payment.transactionHash)
  await chain.rpc('evm_revert', before)
  await send(refund, payment)
  await admin.act(path, 'fail')
  await chain.rpc('eth_sendRawTransaction', raw)
  await chain.mine()
  expect((await hold()).text).toContain(`${payment.transactionHash} has paid this refund`)
})

test('a refund whose money a reorg takes is cancelled only once its hold is released', async () => {
  const { tw, receive, open, read, seen } = await startRefunding(chain, { paid: 0 })
  const admin = await signedIn(tw, tw.admin)
  const payment = await receive(chain.usdc, usd(10))
  const refund = await open()
  const path = `/refunds/${refund.id}`
  await admin.act(path, 'hold', { version: refund.version, _key: KEY })

  await chain.reorgFrom(Number(payment.blockNumber))
  expect(await seen()).toMatchObject({
    transfers: [{ status: 'reorged' }],
    refunds: [{ status: 'awaiting_send' }],
  })
  await admin.act(path, 'release', { subject: KEY })
  expect((await read(refund)).status).toBe('canceled')
})
