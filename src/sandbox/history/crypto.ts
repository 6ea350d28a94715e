// What customers do with crypto, and what the shop does about it.
import { FACTORY_DEPLOYMENT } from '../../gateways/evm/factory.ts'
import { TOP_UP } from '../shop/catalogue.ts'
import {
  createCustomer,
  createInvoice,
  type Stage,
  type Story,
  transfer,
  viewedInvoice,
} from './scenario.ts'

function paying(percent: bigint): Story {
  return async function* (stage) {
    const invoice = await viewedInvoice(stage)
    yield
    await transfer(stage, invoice, { percent, asset: stage.random() < 0.25 ? 'ETH' : 'USDC' })
  }
}

export const paid = paying(100n)
export const partlyPaid = paying(60n)
export const overpaid = paying(150n)

export async function* paidInTwo(stage: Stage): AsyncGenerator<void> {
  const invoice = await viewedInvoice(stage)
  yield
  await transfer(stage, invoice, { percent: 50n })
  yield
  await transfer(stage, invoice, { percent: 50n })
}

export async function* unviewed(stage: Stage): AsyncGenerator<void> {
  await createInvoice(stage)
  yield
}

export async function* abandoned(stage: Stage): AsyncGenerator<void> {
  await viewedInvoice(stage)
  yield
}

export async function* cancelled(stage: Stage): AsyncGenerator<void> {
  const { id } = await viewedInvoice(stage)
  yield
  await stage.merchant.cancelInvoice(id, { reason: 'Ordered twice' })
}

export async function* cancelledAfterPart(stage: Stage): AsyncGenerator<void> {
  const invoice = await viewedInvoice(stage)
  yield
  await transfer(stage, invoice, { percent: 40n })
  yield
  yield
  await stage.merchant.cancelInvoice(invoice.id, { reason: 'Out of stock' })
}

export async function* forced(stage: Stage): AsyncGenerator<void> {
  const invoice = await viewedInvoice(stage)
  yield
  await transfer(stage, invoice, { percent: 90n })
  yield
  yield
  const reason = 'An exchange took its fee from the amount'
  await stage.admin.forceCompleteInvoice(invoice.id, { reason })
}

export async function* refundWaiting(stage: Stage): AsyncGenerator<void> {
  const invoice = await viewedInvoice(stage)
  yield
  await transfer(stage, invoice)
  yield
  yield
  const refund = { reason: 'Damaged in the post', destination: stage.payer }
  await stage.admin.createRefund(invoice.id, refund)
}

export async function* toppedUp(stage: Stage): AsyncGenerator<void> {
  const own = { customerId: await createCustomer(stage), currency: 'USD' }
  const topUp = { purpose: 'top_up', amount: '250.00', description: TOP_UP.name } as const
  const invoice = await viewedInvoice(stage, { ...own, ...topUp })
  yield
  await transfer(stage, invoice)
  yield
  yield
  await createInvoice(stage, { ...own, useBalance: true })
}

export async function* swept({ admin, chain }: Stage): AsyncGenerator<void> {
  await chain.send(FACTORY_DEPLOYMENT)
  await admin.createSweep({ chain: 'local', reason: 'Weekly sweep' })
  yield
}
