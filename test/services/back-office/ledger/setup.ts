import { verifyLedger } from '../../../../src/services/back-office/ledger/verify.ts'
import { usd } from '../../../support/chain.ts'
import { STRANGER } from '../../../support/contracts.ts'
import { fundedOperator, runToDepth } from '../../../support/operator.ts'
import { startPaying } from '../../../support/paying.ts'

export async function problemsIn(tw) {
  return (await verifyLedger(tw.context, { againstChain: true })).problems
}

export function ledgerRows({ context: { db } }) {
  return db.sql.select().from(db.tables.ledger).orderBy(db.tables.ledger.sequence)
}

/** The accounts that are not at zero in one asset. */
export async function accountsIn(tw, symbol) {
  const balances = {}
  for (const { account, amount } of (await ledgerRows(tw)).filter((row) => row.symbol === symbol)) {
    balances[account] = (balances[account] ?? 0n) + amount
  }
  return Object.fromEntries(Object.entries(balances).filter(([, amount]) => amount !== 0n))
}

/** An invoice that was paid 10 USDC, swept by the operator, and refunded 4.00 by an admin. */
export async function startWithHistory(chain, settings) {
  const { operatorKey } = await fundedOperator(chain)
  const paying = await startPaying({ operatorKey, chains: [chain.config()], ...settings })
  const { tw, invoice, address } = paying
  const payment = await chain.pay(chain.usdc, address, usd(10))
  await runToDepth(tw, chain, 1)
  await tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })
  await runToDepth(tw, chain, 3)
  const refund = await tw.admin.ok('POST', `/v1/admin/invoices/${invoice.id}/refunds`, {
    reason: 'Returned',
    destination: STRANGER,
    amount: '4.00',
  })
  const { transactionHash: txHash } = await chain.pay(
    chain.usdc,
    STRANGER,
    BigInt(refund.amountBaseUnits),
  )
  await tw.admin.ok('POST', `/v1/admin/refunds/${refund.id}/send`, { txHash })
  await runToDepth(tw, chain, 1)
  return { ...paying, payment, refund: { ...refund, txHash } }
}
