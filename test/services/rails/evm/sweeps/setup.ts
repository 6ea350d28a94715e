import { write } from '../../../../support/contracts.ts'
import { fundedOperator, runToDepth } from '../../../../support/operator.ts'
import { startTillwatch } from '../../../../support/server.ts'

/** A server that has an operator wallet, and is watching the chain. */
export async function startSweeping(chain, { assets, ...settings } = {}) {
  const { operatorKey, address } = await fundedOperator(chain)
  const chains = [chain.config(assets && { assets })]
  const tw = await startTillwatch({ operatorKey, chains, ...settings })
  await tw.watch()
  return Object.assign(tw, { operatorKey, operator: address })
}

/** Makes an invoice of 10.00 USD for each amount, pays it that much, and waits for full depth. */
export async function payInvoices(tw, chain, token, amounts) {
  const invoices = []
  for (const _ of amounts) invoices.push(await tw.merchant.createInvoice())
  const addresses = invoices.map(({ depositAddress }) => depositAddress)
  if (token) await write(chain, token, 'transferMany', [addresses, amounts])
  else for (const [index, to] of addresses.entries()) await chain.pay(null, to, amounts[index])
  await runToDepth(tw, chain, 1)
  return invoices
}

export const requestSweep = (tw) => tw.admin.ok('POST', '/v1/admin/sweeps', { chain: 'local' })

/** Oldest first. */
export async function operatorTransactions(tw) {
  return (await tw.admin.ok('GET', '/v1/admin/operator-transactions')).data.reverse()
}

/** Sends printed transactions as any wallet would, and gives the last receipt. */
export async function sendUnsigned(chain, unsigned) {
  let receipt = null
  for (const { to, data, value } of unsigned)
    receipt = await chain.send({ to, data, value: BigInt(value) })
  return receipt
}

export async function sweepByHand(tw, chain) {
  const receipt = await sendUnsigned(chain, (await requestSweep(tw)).unsigned)
  await runToDepth(tw, chain, 1)
  return receipt
}

export const stablecoin = (symbol, address, decimals = 6) => ({
  symbol,
  address,
  decimals,
  peg: 'USD',
})
