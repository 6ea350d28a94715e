import type { Invoice, NewInvoice, Tillwatch } from '../../client/index.ts'
import { lowerHex } from '../../core/evm.ts'
import type { LocalChain } from '../evm/chain.ts'
import { PRODUCTS } from '../shop/catalogue.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'

/** What a scenario of the demo's history acts through. */
export type SeedContext = {
  merchant: Tillwatch
  admin: Tillwatch
  chain: LocalChain
  /** From 0 up to 1, and the same on every run. */
  random(): number
  /** For references, such as `order-1042`. */
  nextNumber(): number
}

/** One customer's dealings. At each `yield` time passes, and the server catches up. */
export type Scenario = (context: SeedContext) => AsyncGenerator<void>

export type CardScenario = (context: SeedContext, stripe: SimulatedAccount) => AsyncGenerator<void>

/** For one to three of some product, and now and then in euros. */
export function createInvoice(
  context: SeedContext,
  fields: Partial<NewInvoice> = {},
): Promise<Invoice> {
  const { merchant, random, nextNumber } = context
  const product = PRODUCTS[Math.floor(random() * PRODUCTS.length)]
  const quantity = 1 + Math.floor(random() * 3)
  return merchant.createInvoice({
    amount: (Number(product?.price) * quantity).toFixed(2),
    currency: random() < 0.25 ? 'EUR' : 'USD',
    description: `${quantity} × ${product?.name}`,
    reference: `order-${nextNumber()}`,
    ...fields,
  })
}

export async function viewedInvoice(
  context: SeedContext,
  fields?: Partial<NewInvoice>,
): Promise<Invoice> {
  const invoice = await createInvoice(context, fields)
  await (await fetch(invoice.checkoutUrl)).arrayBuffer()
  return invoice
}

export async function createCustomer({ merchant, nextNumber }: SeedContext): Promise<string> {
  const reference = `account-${nextNumber()}`
  const fields = { reference, email: `${reference}@shop.example` }
  return (await merchant.createCustomer(fields)).id
}

/** It is left unmined, since a block for each payment would confirm the ones before it at once. */
export async function transfer(
  { chain }: SeedContext,
  { paymentOptions }: Invoice,
  { percent = 100n, asset = 'USDC' } = {},
): Promise<void> {
  const option = paymentOptions.find((option) => option.asset === asset)
  if (!option) throw new Error(`The demo's history cannot pay in ${asset}.`)
  const token = option.tokenAddress ? lowerHex(option.tokenAddress) : null
  const amount = (BigInt(option.amountBaseUnits) * percent) / 100n
  await chain.payUnmined(token, lowerHex(option.address), amount)
}
