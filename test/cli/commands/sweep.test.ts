import { expect, test } from 'vitest'
import { drive } from '../../../src/services/rails/evm/operator/drive.ts'
import { accountsIn, problemsIn } from '../../services/back-office/ledger/setup.ts'
import {
  operatorTransactions,
  payInvoices,
  sendUnsigned,
  stablecoin,
  startSweeping,
} from '../../services/rails/evm/sweeps/setup.ts'
import { TREASURY, usd, useChain } from '../../support/chain.ts'
import { balanceOf, STRANGER, write } from '../../support/contracts.ts'
import { runToDepth } from '../../support/operator.ts'
import { newInstall } from '../install.ts'
import { auditLog, commandsFor, whileMining } from '../money-setup.ts'

const chain = useChain()

test('with no worker, sweep sends and waits by itself, even behind a lost refund, and sends nothing twice', async () => {
  const tw = await startSweeping(chain)
  const [invoice] = await payInvoices(tw, chain, chain.usdc, [usd(10), usd(20)])
  const refund = await tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/refunds`, {
    reason: 'Returned',
    destination: STRANGER,
  })
  await tw.admin.ok('POST', `/v1/admin/refunds/${refund.id}/send`, {})
  const [{ id }] = await operatorTransactions(tw)
  await drive(tw.context, tw.context.evmClients.get('local'), id)
  await chain.rpc('anvil_dropAllTransactions')
  const run = commandsFor(tw, chain.config())

  const first = await whileMining(chain, run(['sweep', '--reason', 'Month end'], tw.operatorKey))
  expect(first.code).toBe(0)
  expect(first.stdout).toMatch(
    /^local: deploy the factory: mined.*\nlocal: sweep 2 addresses: mined/,
  )
  expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(30))
  const second = await run(['sweep'], tw.operatorKey)
  expect(second).toMatchObject({ code: 0, stdout: 'There is nothing confirmed to sweep.\n' })
  expect(await chain.rpc('eth_getTransactionCount', tw.operator, 'pending')).toBe('0x3')
  expect((await auditLog(tw)).at(-2)).toMatchObject({
    action: 'sweep',
    adminId: null,
    actor: expect.stringMatching(/. \(command line\)$/),
    reason: 'Month end',
    details: { chain: 'local', addresses: 2 },
  })

  await runToDepth(tw, chain, 2)
  expect(await accountsIn(tw, 'USDC')).toMatchObject({ treasury: usd(30), refunded: usd(10) })
  expect(await problemsIn(tw)).toEqual([])
})

test('beside a running server, sweep empties what it can, names a blocked address and exits with 1', async () => {
  const usdt = await chain.deployToken('USDT', 6, 'SilentToken')
  const assets = [stablecoin('USDT', usdt)]
  const tw = await startSweeping(chain, {
    database: 'postgres',
    assets,
    roles: ['api', 'worker'],
    sweeps: { automatic: false },
  })
  const [blocked] = await payInvoices(tw, chain, usdt, [usd(10), usd(20)])
  await write(chain, usdt, 'setBlocked', [blocked.depositAddress, true])

  const run = commandsFor(tw, chain.config({ assets }))
  const { code, json } = await whileMining(chain, run(['sweep', '--json'], tw.operatorKey))
  expect(code).toBe(1)
  expect(json.sent).toMatchObject([
    { purpose: 'deploy', status: 'mined' },
    { purpose: 'sweep', status: 'mined', passedOver: [blocked.depositAddress] },
  ])
  expect(await balanceOf(chain, usdt, TREASURY)).toBe(usd(20))
  expect(await chain.rpc('eth_getTransactionCount', tw.operator, 'pending')).toBe('0x2')
})

test('with no key, sweep prints transactions that work from any wallet', async () => {
  const tw = await startSweeping(chain)
  await payInvoices(tw, chain, chain.usdc, [usd(10)])
  const { code, stdout } = await commandsFor(tw, chain.config())(['sweep'])
  const steps = [
    ...stdout.matchAll(/to +(?<to>\w+)\n +value +(?<value>\d+)\n +data +(?<data>\w+)/g),
  ]
  await sendUnsigned(
    chain,
    steps.map(({ groups }) => groups),
  )
  expect([code, await balanceOf(chain, chain.usdc, TREASURY)]).toEqual([0, usd(10)])
  expect(await auditLog(tw)).toMatchObject([{ action: 'sweep' }])
})

test('a bad operator key is named, and never printed', async () => {
  const result = await newInstall({}).run(['sweep'], { TILLWATCH_OPERATOR_KEY: 'f'.repeat(64) })
  expect(result).toEqual({
    code: 1,
    stdout: '',
    stderr: 'error: TILLWATCH_OPERATOR_KEY must be a private key of 64 hex digits.\n',
  })
})
