import { describe, expect, test } from 'vitest'
import { parseConfig } from '../../../../src/cli/config/load.ts'
import { openInstall } from '../../../../src/cli/install.ts'
import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { createWatcher } from '../../../../src/watcher/watcher.ts'
import { faultsIn, startPatient } from '../../../cli/doctor/setup.ts'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf } from '../../../support/contracts.ts'
import { runToDepth } from '../../../support/operator.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'
import { coin } from '../../../watcher/setup.ts'
import { CUSTOMER, said } from '../../payments/refunds/setup.ts'
import { payInvoices, stablecoin, startSweeping } from '../../rails/evm/sweeps/setup.ts'
import { asFormat2, offered, renameAsFormat2 } from './setup.ts'

const chain = useChain()
const other = useChain({ id: 'other', chainId: 31338 })

const PUT_BACK = /Put back "id": "local"\. To change what is displayed, set "name"/

describe.each([
  ['a cursor', (tw) => tw.watch()],
  ['an invoice and no cursor', offered],
  ['an invoice of format 2 and no cursor', (tw) => offered(tw).then(() => asFormat2(tw))],
])('with %s', (_, use) => {
  test.each([
    ['a new id', () => [chain.config({ id: 'main' })], PUT_BACK],
    [
      'two swapped ids',
      () => [chain.config({ id: 'other' }), other.config({ id: 'local' })],
      PUT_BACK,
    ],
    ['an id on another chain', () => [chain.config({ chainId: 5 })], /"local" was chain id 31337/],
  ])('%s is refused at the start, and a new name is not', async (_, chains, cause) => {
    const tw = await startTillwatch({ chains: [chain.config(), other.config()] })
    await use(tw)
    const message = expect.stringMatching(cause)
    await expect(tw.restart({ chains: chains() })).rejects.toMatchObject({
      name: 'SetupError',
      message,
    })
    await tw.restart({ chains: [chain.config({ name: 'Main' })] })
    expect(await offered(tw)).toEqual(['local USDC', 'local ETH'])
  })
})

test('other decimals for a token that has been offered are refused', async () => {
  const tw = await startTillwatch({ chains: [chain.config()] })
  await offered(tw)
  const chains = [chain.config({ assets: [stablecoin('USDC', chain.usdc, 18)] })]
  await expect(tw.restart({ chains })).rejects.toThrow('Put back "decimals": 6')
})

test('the doctor reports a rename, and the ledger can still be verified', async () => {
  const { tw, examine } = await startPatient({ chains: [chain.config()] })
  const chains = [chain.config({ id: 'main' })]
  expect(faultsIn(await examine())).toEqual([])
  const report = await examine({ chains })
  expect(report['stored invoices']).toMatch(/^problem: The server will not start/)
  expect(report['stored invoices']).toMatch(PUT_BACK)

  const config = parseConfig({ chains, database: tw.config.database }, tw.config.directory)
  const { context, close } = await openInstall(config, { isReadOnly: true })
  expect((await verifyLedger(context)).problems).toEqual([])
  await close()
})

describe('after format 2 has run under two ids', () => {
  const renamed = () => [chain.config({ id: 'main' })]

  test.each(DATABASES)(
    'on %s, what it recorded twice is named, and is swept once',
    async (database) => {
      const tw = await startSweeping(chain, { database })
      const [invoice] = await payInvoices(tw, chain, chain.usdc, [usd(10)])
      await renameAsFormat2(tw, renamed(), () => runToDepth(tw, chain, 1))
      const [first, copy] = (await tw.merchant.invoice(invoice)).transfers
      expect((await verifyLedger(tw.context)).problems).toContain(
        `${invoice.id}: the payment of 10 USDC in ${first.txHash} is recorded twice, as ${first.id} on local and as ${copy.id} on main, which are one chain`,
      )

      await tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'main' })
      await runToDepth(tw, chain, 2)
      await tw.restart({ chains: [chain.config()] })
      await runToDepth(tw, chain, 1)
      const { sql, tables } = tw.context.db
      expect(await sql.select().from(tables.outflows)).toMatchObject([{ amountBaseUnits: usd(10) }])
      expect((await tw.admin.ok('GET', '/v1/admin/discrepancies')).data).toEqual([])
    },
  )

  describe('a payment that it recorded twice', () => {
    const reason = 'Returned'
    async function start(during?) {
      const tw = await startSweeping(chain)
      const [invoice] = await payInvoices(tw, chain, chain.usdc, [usd(10)])
      const resolve = async (action) => {
        const [{ id }] = (await tw.merchant.invoice(invoice)).exceptions
        const destination = action === 'refund' ? CUSTOMER : undefined
        return tw.admin.post(`/v1/admin/exceptions/${id}/resolve`, { action, reason, destination })
      }
      await renameAsFormat2(tw, renamed(), async () => {
        await runToDepth(tw, chain, 1)
        await during?.(tw, resolve)
      })
      const refundPrice = () =>
        tw.admin.post(`/v1/admin/invoices/${invoice.id}/refunds`, { reason, destination: CUSTOMER })
      return { tw, resolve, refundPrice }
    }

    test('can be refunded once', async () => {
      const { tw, resolve, refundPrice } = await start()
      for (const action of ['refund', 'accept']) expect(said(await resolve(action))).toMatch(/^409/)
      await tw.restart({ chains: [chain.config()] })
      await tw.admin.ok('POST', `/v1/admin/refunds/${(await refundPrice()).body.id}/send`, {})
      await runToDepth(tw, chain, 2)
      expect(await balanceOf(chain, chain.usdc, CUSTOMER)).toBe(usd(10))
    })

    test('and refunded under the new id is not refunded under the old one', async () => {
      const { tw, refundPrice } = await start(async (tw, resolve) => {
        await resolve('refund')
        const [{ id }] = (await tw.admin.ok('GET', '/v1/refunds')).data
        await tw.admin.ok('POST', `/v1/admin/refunds/${id}/send`, {})
        await runToDepth(tw, chain, 2)
      })
      await tw.restart({ chains: [chain.config()] })
      expect(await balanceOf(chain, chain.usdc, CUSTOMER)).toBe(usd(10))
      expect(said(await refundPrice())).toMatch(/^409/)
    })
  })

  test.each(['token', 'coin'])(
    'a payment in a %s that it recorded once stays so, and is swept',
    async (kind) => {
      const [token, amount] = kind === 'token' ? [chain.usdc, usd(10)] : [null, coin(10)]
      const tw = await startSweeping(chain)
      const [invoice] = await payInvoices(tw, chain, token, [amount])
      await renameAsFormat2(tw, renamed(), () =>
        createWatcher(tw.context, tw.context.chains.get('main')).step(),
      )
      await runToDepth(tw, chain, 1)
      await tw.admin.ok('POST', '/v1/admin/rescans', { chain: 'main', fromBlock: 1 })
      await tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'main' })
      await runToDepth(tw, chain, 2)

      expect(await tw.merchant.invoice(invoice)).toMatchObject({
        transfers: [{ chain: 'local' }],
        exceptions: [],
      })
      expect(await balanceOf(chain, token, TREASURY)).toBe(amount)
      expect((await verifyLedger(tw.context, { againstChain: true })).problems).toEqual([])
    },
  )
})
