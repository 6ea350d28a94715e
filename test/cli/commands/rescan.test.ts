import { expect, test } from 'vitest'
import { usd, useChain } from '../../support/chain.ts'
import { tillwatch } from '../../support/cli.ts'
import { startPatient } from '../doctor/setup.ts'

const chain = useChain()

test('a payment made before its token was configured is found by its hash, or by its range', async () => {
  const { tw, file, configure } = await startPatient({
    chains: [chain.config({ assets: chain.config().assets.slice(1) })],
  })
  const [byHash, byRange] = [await tw.merchant.createInvoice(), await tw.merchant.createInvoice()]
  const { transactionHash } = await chain.pay(chain.usdc, byHash.depositAddress, usd(10))
  await chain.pay(chain.usdc, byRange.depositAddress, usd(10))
  await chain.mine(3)
  await tw.watch()
  await tw.restart({ chains: [chain.config()] })
  configure({ chains: [chain.config()] })
  const rescan = (...flags) => tillwatch(['rescan', '--config', file, '--chain', 'local', ...flags])
  const recorded = () =>
    Promise.all(
      [byHash, byRange].map(
        async (invoice) => (await tw.merchant.invoice(invoice)).transfers.length,
      ),
    )

  const [checked, queued, neither, both] = await Promise.all([
    rescan('--tx', transactionHash),
    rescan('--from', '1', '--json'),
    rescan('--to', '1'),
    rescan('--tx', transactionHash, '--from', '1'),
  ])
  expect(checked.stdout).toMatch(/^outcome +recorded$/m)
  expect(checked.stdout).toContain(byHash.id)
  expect(JSON.parse(queued.stdout)).toEqual({
    chain: 'local',
    fromBlock: 1,
    toBlock: await chain.head(),
  })
  expect(neither).toMatchObject({ code: 1, stderr: expect.stringContaining('Give --from') })
  expect(both).toMatchObject({ code: 1, stderr: expect.stringContaining('cannot be used with') })
  expect(await recorded()).toEqual([1, 0])
  await tw.work()
  expect(await recorded()).toEqual([1, 1])
})
