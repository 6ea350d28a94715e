// What customers do with crypto, and what the shop does about it.
import { TOP_UP } from '../shop/catalogue.ts'
import {
  createCustomer,
  createInvoice,
  type Scenario,
  type SeedContext,
  transfer,
  viewedInvoice,
} from './scenario.ts'

function paying(percent: bigint): Scenario {
  return async function* (context) {
    const invoice = await viewedInvoice(context)
    yield
    await transfer(context, invoice, { percent, asset: context.random() < 0.25 ? 'ETH' : 'USDC' })
  }
}

export const paid = paying(100n)
export const partlyPaid = paying(60n)
export const overpaid = paying(150n)

export async function* paidInTwo(context: SeedContext): AsyncGenerator<void> {
  const invoice = await viewedInvoice(context)
  yield
  await transfer(context, invoice, { percent: 50n })
  yield
  await transfer(context, invoice, { percent: 50n })
}

export async function* unviewed(context: SeedContext): AsyncGenerator<void> {
  await createInvoice(context)
  yield
}

export async function* abandoned(context: SeedContext): AsyncGenerator<void> {
  await viewedInvoice(context)
  yield
}

export async function* cancelled(context: SeedContext): AsyncGenerator<void> {
  const { id } = await viewedInvoice(context)
  yield
  await context.merchant.cancelInvoice(id, { reason: 'Ordered twice' })
}

export async function* cancelledAfterPart(context: SeedContext): AsyncGenerator<void> {
  const invoice = await viewedInvoice(context)
  yield
  await transfer(context, invoice, { percent: 40n })
  yield
  yield
  await context.merchant.cancelInvoice(invoice.id, { reason: 'Out of stock' })
}

export async function* forced(context: SeedContext): AsyncGenerator<void> {
  const invoice = await viewedInvoice(context)
  yield
  await transfer(context, invoice, { percent: 90n })
  yield
  yield
  const reason = 'An exchange took its fee from the amount'
  await context.admin.forceCompleteInvoice(invoice.id, { reason })
}

export async function* refundWaiting(context: SeedContext): AsyncGenerator<void> {
  const invoice = await viewedInvoice(context)
  yield
  await transfer(context, invoice)
  yield
  yield
  const refund = { reason: 'Damaged in the post', destination: context.chain.payer }
  await context.admin.createRefund(invoice.id, refund)
}

export async function* toppedUp(context: SeedContext): AsyncGenerator<void> {
  const own = { customerId: await createCustomer(context), currency: 'USD' }
  const topUp = { purpose: 'top_up', amount: '250.00', description: TOP_UP.name } as const
  const invoice = await viewedInvoice(context, { ...own, ...topUp })
  yield
  await transfer(context, invoice)
  yield
  yield
  await createInvoice(context, { ...own, useBalance: true })
}

export async function* swept({ admin, chain }: SeedContext): AsyncGenerator<void> {
  await chain.deployFactory()
  await admin.createSweep({ chain: 'local', reason: 'Weekly sweep' })
  yield
}
