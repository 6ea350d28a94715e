// What the merchant's shop and its customers do.
import { readCheckout } from '../../src/services/payments/invoices/checkout.ts'
import { COIN } from './chain.ts'
import { GRACE_MS, inCents, MINUTE_MS } from './world.ts'

const WINDOWS_SECONDS = [60, 180, 1_800, 1_800, 30 * 86_400]
const WEEK_SECONDS = 7 * 86_400

export async function openShop(world, server) {
  const { random } = world
  for (const reference of ['ann', 'bob'])
    world.customers.push((await server.merchant('POST', '/v1/customers', { reference })).id)
  const acceptLatePaymentsForSeconds = random.pick([0, 0, 0, 600, WEEK_SECONDS])
  if (await server.merchant('PATCH', '/v1/merchant', { acceptLatePaymentsForSeconds }))
    world.acceptsLateForMs = acceptLatePaymentsForSeconds * 1000
}

/** Notes what the customer is told of an invoice. */
export function tell(world, invoice, customerId) {
  const told = {
    id: invoice.id,
    customerId,
    replaces: invoice.replaces,
    address: invoice.depositAddress?.toLowerCase(),
    cents: inCents(invoice.amount),
    currency: invoice.currency,
    createdAt: world.now,
    deadline: Date.parse(invoice.expiresAt),
    offers: invoice.paymentOptions.map(({ chainId, asset }) => `${chainId} ${asset}`),
    /** Payments of just what the page showed, as `{hash, by}`. */
    promises: [],
    cards: [],
    wallets: new Set(),
  }
  world.invoices.push(told)
  world.trace(`  invoice ${world.invoices.length - 1} is ${told.id}, ${invoice.status}`)
  return told
}

export async function createInvoice(world, server) {
  const { random, traits } = world
  const customerId = random.pick(world.customers)
  const use = traits.hasBalances
    ? random.pick([{}, { customerId, purpose: 'top_up' }, { customerId, useBalance: true }])
    : random.pick([{}, { customerId }])
  const expiresInSeconds = random.pick(WINDOWS_SECONDS)
  const invoice = await server.merchant('POST', '/v1/invoices', {
    amount: `${random.between(1, 50)}.00`,
    currency: traits.hasEuros && random.chance(0.6) ? 'EUR' : 'USD',
    expiresInSeconds,
    ...use,
  })
  return invoice && Object.assign(tell(world, invoice, customerId), { expiresInSeconds })
}

async function view(server, told) {
  const checkout = await readCheckout(server.reliable, told.id, { isView: true })
  // The link of a replaced invoice may show its replacement.
  if (checkout.invoice.id !== told.id) return undefined
  told.deadline = Date.parse(checkout.invoice.expiresAt)
  return checkout
}

/** Opens the page. `send` then pays the amount that it showed, or a little less. */
export async function lookAtPage(world, server, told) {
  const { random } = world
  const { invoice, validUntil } = (await view(server, told)) ?? {}
  const option = random.pick(invoice?.paymentOptions ?? [])
  if (!option) return undefined
  const network = world.networkOf(option.chain)
  const by = Math.min(
    validUntil + GRACE_MS,
    invoice.status === 'partial' ? Infinity : told.deadline,
  )

  function send(centsShort = 0) {
    const short = world.unitsOf(option.asset, centsShort, 'USD')
    const amount = BigInt(option.amountBaseUnits) - short
    if (amount <= 0n) return
    const [hash, from] = [random.hex(32), random.hex(20)]
    const asset = option.tokenAddress?.toLowerCase() ?? COIN
    const move = { kind: asset === COIN ? 'outer' : 'log', asset, from, to: told.address, amount }
    network.chain.pool.push({ hash, from, moves: [move] })
    if (centsShort === 0) told.promises.push({ hash, by })
    world.trace(`  ${told.id} is sent ${amount} ${option.asset} in ${hash}`)
  }
  return { network, validUntil, send }
}

export function shopActions(world, server) {
  const { random } = world

  async function* payAsShown(_, any) {
    const told = random.chance(0.7) ? world.invoices.at(-1) : any
    const page = told && (await lookAtPage(world, server, told))
    if (!page) return
    const when = random.weighted({ atOnce: 5, acrossRenewal: 2, longAfter: 2 })
    if (when !== 'atOnce') {
      const delayMs = when === 'longAfter' ? random.pick([10, 60, 600]) * MINUTE_MS : 1_000
      world.wait(Math.max(0, page.validUntil - world.now) + delayMs)
      if (world.traits.hasMovingRates) {
        world.moveMarket()
        server.followMarket()
      }
      if (random.chance(0.6)) await view(server, told)
      if (when === 'longAfter') yield
    }
    page.send(random.pick([0, 0, 0, 0, 0.3, 1.5]))
    if (random.chance(0.7)) await server.confirm(page.network)
  }

  async function cancel(told) {
    const client = random.pick([server.merchant, server.admin])
    if (await client('POST', `/v1/invoices/${told.id}/cancel`, {})) told.wasCancelled = true
  }

  return {
    create: [8, () => createInvoice(world, server)],
    view: [3, (_, told) => told && view(server, told)],
    cancel: [1, (_, told) => told && cancel(told)],
    payAsShown: [3, payAsShown],
  }
}
