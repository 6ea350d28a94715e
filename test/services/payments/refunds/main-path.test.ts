import { describe, expect, test } from 'vitest'
import { TREASURY, usd, useChain } from '../../../support/chain.ts'
import { balanceOf, STRANGER } from '../../../support/contracts.ts'
import { fundedOperator, runToDepth } from '../../../support/operator.ts'
import { startPaying } from '../../../support/paying.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()

describe.each(DATABASES)('on %s', (database) => {
  test('a payment is swept, then refunded in two parts from two wallets, and the ledger has it all', async () => {
    const { operatorKey } = await fundedOperator(chain)
    const { tw, invoice, address, seen } = await startPaying({
      database,
      operatorKey,
      chains: [chain.config()],
    })
    await chain.pay(chain.usdc, address, usd(10))
    await runToDepth(tw, chain, 1)
    await tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
    const refund = (fields) =>
      tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/refunds`, {
        reason: 'Returned',
        destination: STRANGER,
        ...fields,
      })

    const first = await refund({ amount: '4.00' })
    await tw.admin.ok('POST', `/v1/admin/refunds/${first.id}/send`, {})
    await runToDepth(tw, chain)
    expect(await seen()).toMatchObject({ status: 'paid', amountRefunded: '4.00' })

    const rest = await refund()
    const { transactionHash: txHash } = await chain.pay(
      chain.usdc,
      STRANGER,
      BigInt(rest.amountBaseUnits),
    )
    await tw.admin.ok('POST', `/v1/admin/refunds/${rest.id}/send`, { txHash })
    await runToDepth(tw, chain, 1)
    expect(await seen()).toMatchObject({ status: 'refunded', amountRefunded: '10.00' })

    expect(await balanceOf(chain, chain.usdc, TREASURY)).toBe(usd(10))
    expect(await balanceOf(chain, chain.usdc, STRANGER)).toBe(usd(10))
    const { sql, tables } = tw.context.db
    const balances = {}
    for (const { symbol, account, amount } of await sql.select().from(tables.ledger)) {
      if (symbol === 'USDC') balances[account] = (balances[account] ?? 0n) + amount
    }
    expect(balances).toEqual({
      received: -usd(10),
      deposits: 0n,
      treasury: usd(10),
      refunded: usd(10),
      operator_wallet: -usd(4),
      admin_wallet: -usd(6),
    })
  })
})
