import { parseEther, toHex } from 'viem'
import { expect, test } from 'vitest'
import { useChain } from '../../../../support/chain.ts'
import { rpcError, startRpcProxy } from '../../../../support/rpc-proxy.ts'
import { CUSTOMER, startRefunding } from '../../../payments/refunds/setup.ts'

const chain = useChain()

const LOOPS_FOR_EVER = '0x5b600056'
/** Counts down, at 26 gas a turn. */
const loops = (turns) => `0x62${turns.toString(16).padStart(6, '0')}5b600190038060045700`
/** Writes three new storage slots, which is more than a Safe or a smart account does. */
const BUSY_WALLET = '0x34600055346001553460025500'

/** A refund in coin, which runs the destination's code. */
async function startWith(code, settings) {
  const proxy = await startRpcProxy(chain)
  const s = await startRefunding(chain, { paid: 0, on: { rpcUrls: [proxy.url] }, ...settings })
  await s.receive(null, parseEther('0.005'))
  const refund = await s.open()
  await chain.rpc('anvil_setCode', CUSTOMER, code)
  await s.send(refund)
  return { ...s, proxy, outcome: () => s.toDepth().then(() => s.read(refund)) }
}

test.each([
  ['burns 13 million gas', loops(500_000), /needs 130\d{5} gas.*cap of 221000.*maxExtraGas/],
  ['never ends', LOOPS_FOR_EVER, /^It would fail.*out ?of ?gas/i],
])('a refund to a contract that %s fails unsigned', async (_, code, error) => {
  const s = await startWith(code)
  expect(await s.outcome()).toMatchObject({ status: 'failed', error: expect.stringMatching(error) })
  expect(await s.transactions()).toMatchObject([{ nonce: null }])
})

test('a costly wallet is paid once the cap is raised', async () => {
  const s = await startWith(loops(20_000), { operator: { maxExtraGas: 600_000 } })
  expect((await s.outcome()).status).toBe('completed')
})

test('an honest wallet is paid on a chain where every transaction needs much more gas', async () => {
  const s = await startWith(BUSY_WALLET)
  s.proxy.fault('eth_estimateGas', (gas) => toHex(BigInt(gas) + 2_000_000n))
  expect((await s.outcome()).status).toBe('completed')
})

test('a contract that loops only when it is mined gets no more gas than was estimated', async () => {
  const s = await startWith('0x00')
  await s.tick()
  await chain.rpc('anvil_setCode', CUSTOMER, LOOPS_FOR_EVER)
  expect(await s.outcome()).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(/^It was reverted, having used all of its 26\d{3} gas/),
  })
})

test('an estimate that is refused in unknown words fails the refund, unless all estimates are', async () => {
  const s = await startWith('0x')
  const refusal = rpcError(-32000, 'execution aborted')
  const outage = s.proxy.fault('eth_estimateGas', refusal)
  await s.tick()
  await s.tw.advance(600_000)
  expect((await s.outcome()).status).toBe('sending')

  outage.end()
  s.proxy.fault(
    ({ method, params }) => method === 'eth_estimateGas' && params[0].to === CUSTOMER,
    refusal,
  )
  await s.tw.advance(600_000)
  expect(await s.outcome()).toMatchObject({
    status: 'failed',
    error: expect.stringMatching(/aborted/),
  })
})
