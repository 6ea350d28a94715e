// What the final chains, Stripe's records and the market say about each invoice.
import { COIN } from './chain.ts'
import { centsPerUnit, GRACE_MS, inCents, MINUTE_MS } from './world.ts'

const LONGEST_QUOTE_MS = 30 * MINUTE_MS
const CENT = { low: 1, high: 1, marketLow: 1, marketHigh: 1 }

/** Values are cents as floats. This is far above their error, and far below any real difference. */
export const EPSILON = 1e-6

export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0)
export const sumUnits = (items) => items.reduce((total, { amount }) => total + amount, 0n)
export const low = (items) => sum(items, ({ amount, price }) => Number(amount) * price.low)
export const high = (items) => sum(items, ({ amount, price }) => Number(amount) * price.high)

/**
 * For each invoice, oldest first. `sources` is the money that is its own: its transfers, which the
 * model checks against the chain, its card and its balance, less what went on to a replacement.
 */
export function gatherEvidence(world, invoices) {
  const [charges, refunds] = [world.stripe?.account.charges(), world.stripe?.account.refunds()]
  const cases = []
  for (const told of world.invoices) {
    const invoice = invoices.find(({ id }) => id === told.id)
    const parent = cases.find((other) => other.told.id === told.replaces)
    const payments = world.networks.flatMap((network) =>
      movesIn(network, network.chain.main, (to) => to === told.address).map((payment) => ({
        ...payment,
        price: priceOf(world, told, payment, payment.kind === 'inner'),
      })),
    )
    const transfers = invoice.transfers
      .filter(({ status }) => status !== 'reorged')
      .map((transfer) => sourceOf(world, told, transfer))
    const cards = told.cards.map((card) => cardOf(card, charges, refunds))
    const ancestorsOf = (one) => (one ? [one, ...ancestorsOf(one.parent)] : [])
    const inherited = ancestorsOf(parent).flatMap((one) => takeOver(one, invoice, transfers))
    const evidence = {
      told,
      invoice,
      parent,
      payments,
      inherited,
      transfers,
      lost: [...world.networks.flatMap((one) => lostPayments(one, told)), ...(parent?.lost ?? [])],
      payouts: world.networks.flatMap((network) =>
        movesIn(network, network.chain.main.slice(1), (to) => told.wallets.has(to)),
      ),
      sources: [
        ...transfers,
        ...cards,
        ...inherited.filter(({ holding }) => holding === 'card'),
        ...balanceOf(invoice),
      ],
      /** 0.01 USD in the invoice's cents. */
      dust: priceRange(world.market.map(({ usd }) => 1 / (usd[told.currency] ?? 1))),
    }
    for (const one of ancestorsOf(parent)) takeOverPayouts(one, evidence)
    cases.push(evidence)
  }
  return cases
}

export function holdingOf(world, { chain, asset }) {
  const network = world.networkOf(chain)
  return network ? `${network.chainId} ${asset}` : chain
}

/** The money that an exception is about. A card's charge is not among an invoice's transfers. */
export function moneyOf(world, { told, invoice, transfers }, { transferId, amountBaseUnits }) {
  const listed = invoice.transfers.find(({ id }) => id === transferId)
  const source = transfers.find(({ id }) => id === transferId)
  const price = listed ? (source ?? sourceOf(world, told, listed)).price : CENT
  return { amount: BigInt(amountBaseUnits ?? 0), price, isCard: !listed && transferId !== null }
}

function movesIn(network, branch, isWanted) {
  return branch.flatMap((block) =>
    block.transactions.flatMap(({ hash, moves }) =>
      moves.flatMap(({ kind, asset, from, to, amount }) => {
        if (!isWanted(to) || amount === 0n) return []
        const symbol = network.assets.find((known) => (known.address ?? COIN) === asset)?.symbol
        const holding = `${network.chainId} ${symbol}`
        return symbol ? { network, holding, symbol, kind, hash, block, from, to, amount } : []
      }),
    ),
  )
}

/** Payments in blocks that were replaced, and whether each had reached full depth by then. */
function lostPayments(network, told) {
  return network.chain.lost.flatMap((branch) =>
    movesIn(network, branch, (to) => to === told.address)
      .filter(({ block }) => network.chain.main[block.number] !== block)
      .map(({ block }) => ({ wasFinal: branch.length - block.number >= network.depth })),
  )
}

function sourceOf(world, told, transfer) {
  const { id, chain, asset: symbol, txHash: hash, blockNumber, counted, status } = transfer
  const network = world.networkOf(chain)
  const block = network.chain.main[blockNumber] ?? network.chain.head()
  // A rescan can give a hash to coin that was priced without one.
  const isFromContract = block.transactions.some(
    (one) => one.hash === hash && one.moves.some(({ kind }) => kind === 'inner'),
  )
  return {
    id,
    hash,
    blockNumber,
    status,
    counted,
    holding: holdingOf(world, transfer),
    amount: BigInt(transfer.amountBaseUnits),
    price: priceOf(world, told, { network, symbol, hash, block }, hash === null || isFromContract),
  }
}

/**
 * The least and the most that a base unit can fairly count for: by the market since its block, and
 * by a quote that still held then. Coin with no transaction may have come at any time.
 */
function priceOf(world, told, { network, symbol, hash, block }, mayBeUnplaced) {
  const first = [...network.chain.blocks.values()].find(({ transactions }) =>
    transactions.some((transaction) => transaction.hash === hash),
  )
  const sentAt = mayBeUnplaced ? 0 : Math.min(block.timeMs, (first ?? block).timeMs)
  const quoteMs = Math.min(LONGEST_QUOTE_MS, (told.expiresInSeconds ?? Infinity) * 1000)
  const rootOf = (one) => (one.replaces ? rootOf(world.toldOf(one.replaces)) : one)
  const since = (timeMs) =>
    priceRange(
      world.market
        .filter((_, index) => {
          const until = world.market[index + 1]?.since ?? Infinity
          return until >= Math.max(timeMs, rootOf(told).createdAt)
        })
        .map((rates) => centsPerUnit(rates, symbol, told.currency)),
    )
  const market = since(sentAt)
  const quoted = since(sentAt - quoteMs - GRACE_MS - world.mostAheadMs)
  return { ...quoted, marketLow: market.low, marketHigh: market.high }
}

const priceRange = (prices) => ({ low: Math.min(...prices), high: Math.max(...prices) })

function cardOf(card, charges, allRefunds) {
  const isOwn = ({ payment_intent }) => payment_intent === card.intentId
  const refunds = allRefunds.filter(isOwn)
  const { dispute } = card
  return {
    ...card,
    holding: 'card',
    price: CENT,
    amount: BigInt(sum(charges.filter(isOwn), (charge) => charge.amount_captured)),
    refunded: sum(refunds, ({ status, amount }) => (status === 'failed' ? 0 : amount)),
    disputed: dispute && dispute.status !== 'won' ? dispute.amount : 0,
    hasBounced: refunds.some(({ status }) => status === 'failed'),
  }
}

function balanceOf({ status, amountFromBalance }) {
  const amount = BigInt(inCents(amountFromBalance))
  if (amount === 0n || ['expired', 'cancelled'].includes(status)) return []
  return [{ holding: 'balance', price: CENT, amount }]
}

/** Takes from an ended invoice the money that its replacement lists too. */
function takeOver(parent, invoice, transfers) {
  const isCardAccepted = parent.invoice.exceptions.some(
    ({ resolution, transferId }) =>
      resolution === 'accepted' && !parent.invoice.transfers.some(({ id }) => id === transferId),
  )
  const take = (isIt) => {
    const index = parent.sources.findIndex(isIt)
    return index < 0 ? [] : parent.sources.splice(index, 1)
  }
  const isAccepted = ({ id }) =>
    parent.invoice.exceptions.some((e) => e.transferId === id && e.resolution === 'accepted')
  const isSame = (a, b) =>
    ['holding', 'hash', 'amount', 'blockNumber'].every((field) => a[field] === b[field])
  return [
    ...transfers.filter((own) => take((other) => isAccepted(other) && isSame(own, other))[0]),
    ...(isCardAccepted && parent.invoice.replacedBy === invoice.id
      ? take(({ holding }) => holding === 'card')
      : []),
  ]
}

/** A refund that accepting cancelled can be mined all the same. It then returns the replacement's money. */
function takeOverPayouts(parent, heir) {
  const { exceptions, refunds } = parent.invoice
  const isInherited = ({ exceptionId }) =>
    exceptions.some(
      ({ id, transferId }) => id === exceptionId && heir.inherited.some((t) => t.id === transferId),
    )
  const isStray = ({ to, amount }) =>
    refunds.some((r) => isInherited(r) && r.amountBaseUnits === `${amount}`) &&
    !refunds.some((r) => !isInherited(r) && r.destination?.toLowerCase() === to)
  const strays = parent.payouts.filter(isStray)
  parent.payouts = parent.payouts.filter((payout) => !strays.includes(payout))
  heir.payouts.push(...strays)
  heir.told.hasStrayPayout ||= strays.length > 0
}
