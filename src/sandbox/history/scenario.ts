import { encodeFunctionData, toHex } from 'viem'
import type { Invoice, NewInvoice, Tillwatch } from '../../client/index.ts'
import { lowerHex } from '../../core/chain.ts'
import { type LocalChain, sandboxAbi } from '../evm/chain.ts'
import { PRODUCTS } from '../shop/catalogue.ts'
import type { SimulatedAccount } from '../stripe/controls.ts'

/** The world in which the history happens. */
export type Stage = {
  merchant: Tillwatch
  admin: Tillwatch
  chain: LocalChain
  /** An account of the chain's that has both coin and tokens. */
  payer: string
  /** From 0 up to 1, and the same on every run. */
  random(): number
  /** For references, such as `order-1042`. */
  nextNumber(): number
}

/** One customer's dealings. At each `yield` time passes, and the server catches up. */
export type Story = (stage: Stage) => AsyncGenerator<void>

export type CardStory = (stage: Stage, stripe: SimulatedAccount) => AsyncGenerator<void>

/** For one to three of some product, and now and then in euros. */
export function createInvoice(stage: Stage, fields: Partial<NewInvoice> = {}): Promise<Invoice> {
  const { merchant, random, nextNumber } = stage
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

export async function viewedInvoice(stage: Stage, fields?: Partial<NewInvoice>): Promise<Invoice> {
  const invoice = await createInvoice(stage, fields)
  await (await fetch(invoice.checkoutUrl)).arrayBuffer()
  return invoice
}

export async function createCustomer({ merchant, nextNumber }: Stage): Promise<string> {
  const reference = `account-${nextNumber()}`
  const fields = { reference, email: `${reference}@shop.example` }
  return (await merchant.createCustomer(fields)).id
}

/** It is left unmined, since a block for each payment would confirm the ones before it at once. */
export async function transfer(
  { chain, payer: from }: Stage,
  { paymentOptions }: Invoice,
  { percent = 100n, asset = 'USDC' } = {},
): Promise<void> {
  const option = paymentOptions.find((option) => option.asset === asset)
  if (!option) throw new Error(`The demo's history cannot pay in ${asset}.`)
  const args = [
    lowerHex(option.address),
    (BigInt(option.amountBaseUnits) * percent) / 100n,
  ] as const
  const call = option.tokenAddress
    ? {
        to: option.tokenAddress,
        data: encodeFunctionData({ abi: sandboxAbi, functionName: 'transfer', args }),
      }
    : { to: option.address, value: toHex(args[1]) }
  await chain.rpc('eth_sendTransaction', { from, gas: toHex(100_000), ...call })
}
