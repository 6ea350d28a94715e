// What each invoice must look like, worked out from the evidence and the lifecycle's rules alone.
// It shares no code with the server.
import { PAIRS } from '../support/invoice-expectations.ts'
import { EPSILON, high, low, moneyOf, sum, sumUnits } from './evidence.ts'
import { inCents } from './world.ts'

/** Up to this many transfers and exceptions, each exception has an event of its own. */
const MOST_ANNOUNCED_SINGLY = 20

const floor = (cents) => Math.floor(cents + EPSILON)
const range = (least, most) => (least === most ? `${least}` : `${least} to ${most}`)
export const isUncounted = ({ kind }) => kind === 'late_payment' || kind === 'unexpected_asset'

/** Every way in which the server's view of an invoice differs from the model's. */
export function compare(world, evidence) {
  return [
    ...compareTransfers(evidence),
    ...compareStatus(world, evidence),
    ...compareCounted(world, evidence),
    ...compareExceptions(world, evidence),
    ...compareHistory(evidence),
  ]
}

export const cardsOf = ({ sources }) => sources.filter(({ holding }) => holding === 'card')

/** Card money went back without Tillwatch's doing, whether or not it has returned since. */
export const wasCardTakenBack = (evidence) =>
  cardsOf(evidence).some(({ dispute, wasRefundedAtStripe }) => dispute || wasRefundedAtStripe)

export const wasFinalLost = ({ lost }) => lost.some(({ wasFinal }) => wasFinal)

function compareTransfers({ payments, transfers, inherited }) {
  const own = transfers.filter((transfer) => !inherited.includes(transfer))
  const holdings = new Set([...payments, ...own].map(({ holding }) => holding))
  const isOnChain = (t) =>
    payments.some(
      (p) => p.hash === t.hash && p.block.number === t.blockNumber && p.amount === t.amount,
    )
  return [
    ...[...holdings].map((holding) => {
      const [paid, recorded] = [payments, own].map((some) =>
        sumUnits(some.filter((one) => one.holding === holding)),
      )
      return paid !== recorded && `chain ${holding}: ${paid} was paid, and ${recorded} is recorded`
    }),
    ...own.map((t) => t.hash && !isOnChain(t) && `${t.hash} is not in block ${t.blockNumber}`),
    transfers.some(({ status }) => status === 'confirming') && 'a transfer is still confirming',
  ]
}

function compareStatus(world, evidence) {
  const { told, invoice, payments, lost } = evidence
  const allowed = allowedStatuses(evidence)
  const status = invoice.status === 'refunded' ? 'paid' : invoice.status
  const wasPaidAsShown = told.promises.some(({ hash, by }) =>
    payments.some((payment) => payment.hash === hash && payment.block.timeMs <= by),
  )
  const isPromiseVoid = told.wasCancelled || lost.length > 0 || wasCardTakenBack(evidence)
  return [
    !allowed.includes(status) && `it is ${invoice.status}, and should be ${allowed.join(' or ')}`,
    wasPaidAsShown &&
      !isPromiseVoid &&
      status !== 'paid' &&
      `it is ${status}, though what the page showed was paid in time`,
    invoice.forced !== Boolean(told.wasForced) && '`forced` does not match what the admin did',
    ...compareAcceptance(world, evidence),
  ]
}

/** One status, unless the outcome rightly depends on what the server happened to see. */
function allowedStatuses(evidence) {
  const { told, payments, lost, inherited, sources, dust } = evidence
  if (told.wasCancelled) return ['cancelled']
  if (told.wasForced) return ['paid']
  const cards = cardsOf(evidence)
  const isOffered = ({ holding }) => told.offers.includes(holding)
  const taken = inherited.filter(({ holding }) => holding !== 'card')
  const sure = payments.filter((p) => isOffered(p) && low([p]) >= dust.high - EPSILON)
  const possible = payments.filter((p) => isOffered(p) || told.wasAccepted)
  const held = low(sources.filter(({ holding }) => holding === 'balance'))
  if (held >= told.cents) return ['paid']

  const keptCards = wasCardTakenBack(evidence) ? [] : cards
  // A bank can take back a whole charge that was partly refunded, and other money makes that good.
  const overdrawn = sum(cards, ({ amount, refunded = 0, disputed = 0 }) =>
    Math.max(0, refunded + disputed - Number(amount)),
  )
  const least = held + low([...sure, ...taken, ...keptCards]) - overdrawn
  const most = held + high([...possible, ...taken, ...cards])
  const ifCounted = [
    ...(most > told.cents - dust.high + EPSILON ? ['paid'] : []),
    ...(least <= told.cents - dust.low + EPSILON ? ['partial'] : []),
  ]
  const isOnTime =
    taken.length > 0 ||
    sure.some(({ block }) => block.timeMs <= told.deadline) ||
    keptCards.some((card) => card.at <= told.deadline || inherited.includes(card))
  const early = [...sure.filter(({ block }) => block.timeMs <= told.deadline), ...taken]
  // A dispute that is won may be won too late.
  const mostOverdrawn = sum(cards, ({ amount, refunded = 0, dispute }) =>
    Math.max(0, refunded + (dispute?.amount ?? 0) - Number(amount)),
  )
  const mayBeEmptied = mostOverdrawn > 0 && low(early) - mostOverdrawn < dust.high
  // A reorg opens a fresh window, and coin whose block cannot be found is taken to be on time.
  const worthy = possible.filter((payment) => high([payment]) >= dust.low - EPSILON)
  const mayCount =
    cards.length > 0 ||
    worthy.some(
      (p) =>
        lost.length > 0 || p.kind === 'inner' || !isOffered(p) || p.block.timeMs <= told.deadline,
    )
  return [
    ...(isOnTime || mayCount ? ifCounted : []),
    ...(isOnTime && !mayBeEmptied ? [] : ['expired']),
    ...(wasFinalLost(evidence) ? ['paid'] : []),
  ]
}

/** Money that an admin accepts at any earlier address goes to the newest replacement. */
const wasAcceptedFor = ({ told, parent }) => told.wasAccepted || (parent && wasAcceptedFor(parent))

function compareAcceptance(world, { told, invoice, parent, payments, sources }) {
  // Accepted money that a reorg took is late again if it returns after its new invoice has ended.
  const isAccepted = ({ id }) =>
    invoice.exceptions.findLast((e) => e.transferId === id)?.resolution === 'accepted'
  const untouched = sources.filter(({ id }) =>
    invoice.exceptions.some((e) => e.transferId === id && e.kind === 'late_payment' && !e.resolved),
  )
  const cameInTime = payments.every((p) => p.block.timeMs < told.deadline + world.acceptsLateForMs)
  const terms = ({ amount, currency, purpose, customerId }) =>
    `${[amount, currency, purpose, customerId]}`
  return [
    sources.some((source) => source.id && !source.counted && isAccepted(source)) &&
      'accepted money pays no invoice',
    parent && terms(parent.invoice) !== terms(invoice) && 'it has other terms than it replaces',
    invoice.replacedBy &&
      !wasAcceptedFor({ told, parent }) &&
      (world.acceptsLateForMs === 0 || invoice.status !== 'expired') &&
      'it was replaced, though nobody accepted its money',
    world.acceptsLateForMs > 0 &&
      invoice.status === 'expired' &&
      !invoice.replacedBy &&
      invoice.refunds.length === 0 &&
      cameInTime &&
      low(untouched) >= told.cents &&
      'late money covers it, and was not accepted',
  ]
}

/** The money that pays the invoice. */
export function countedOf(world, evidence) {
  const { invoice, sources } = evidence
  const isCardLate = invoice.exceptions.some(
    (e) => isUncounted(e) && moneyOf(world, evidence, e).isCard,
  )
  const isSettled = ['confirming', 'paid', 'refunded'].includes(invoice.status)
  return sources.filter(
    ({ holding, counted }) => ({ card: !isCardLate, balance: isSettled })[holding] ?? counted,
  )
}

function compareCounted(world, evidence) {
  const { told, invoice, sources, dust } = evidence
  const counted = countedOf(world, evidence)
  const received = inCents(invoice.amountReceived)
  // A quote prices no more than the total. The rest is worth what the market says.
  const atMarket = (end) => sum(counted, ({ amount, price }) => Number(amount) * price[end])
  const gain = Math.max(0, ...counted.map(({ price }) => 1 - price.marketHigh / price.high))
  const loss = Math.max(0, ...counted.map(({ price }) => price.marketLow / price.low - 1))
  // A late card that was taken back before the server heard of it has no exception to show it late.
  const mayBeLate = ['expired', 'cancelled'].includes(invoice.status) && wasCardTakenBack(evidence)
  const inDoubt = mayBeLate ? low(counted.filter(({ holding }) => holding === 'card')) : 0
  const least = floor(Math.max(low(counted), atMarket('marketLow') - told.cents * loss) - inDoubt)
  const most = floor(Math.min(high(counted), atMarket('marketHigh') + told.cents * gain))
  const isIgnoredWrongly = (t) => t.status === 'ignored' && low([t]) >= dust.high - EPSILON
  const isDust = (source) => source.id && high([source]) < dust.low - EPSILON
  return [
    (received < least || received > most) &&
      `money worth ${range(least, most)} cents is counted as ${received}`,
    sources.some(isIgnoredWrongly) && 'more than dust is ignored',
    counted.length > 0 &&
      counted.every(isDust) &&
      !wasFinalLost(evidence) &&
      'dust alone is counted',
    invoice.status === 'expired' &&
      received > 0 &&
      !wasCardTakenBack(evidence) &&
      'it expired with money counted',
  ]
}

function compareExceptions(world, evidence) {
  const { told, invoice, sources, lost, dust, refundEvents } = evidence
  const standing = invoice.exceptions.filter(({ resolution }) => resolution !== 'cleared')
  // What an admin has resolved stays as it was, even if a reorg then takes the money behind it.
  const isDated = lost.length > 0 && standing.some(({ resolved }) => resolved)
  const ofKind = (kind) => standing.filter((exception) => exception.kind === kind)
  const has = (kind) => ofKind(kind).length > 0
  const money = (exception) => moneyOf(world, evidence, exception)
  const received = inCents(invoice.amountReceived)
  const isEnded = ['expired', 'cancelled', 'refunded'].includes(invoice.status)
  const isTakenBack = wasCardTakenBack(evidence)

  const uncounted = sources.filter((t) => t.id && !t.counted && t.status !== 'ignored')
  const flagged = standing.filter((e) => isUncounted(e) && e.resolution !== 'accepted').map(money)
  const [unitsLate, unitsFlagged] = [uncounted, flagged.filter((m) => !m.isCard)].map(sumUnits)
  const excess = Math.max(0, received - told.cents)
  const overpaid = ofKind('overpaid').map(money)
  // A credit is never undone, so a reorged refund of the same excess gets an exception of its own.
  const undone = refundEvents
    .filter(({ type }) => type === 'refund.reorged')
    .map(({ data }) => data)
  const flaggedTwice = ofKind('overpaid')
    .filter(({ resolution }) => resolution === 'credited')
    .flatMap((one) =>
      undone
        .filter(({ exceptionId }) => exceptionId === one.id)
        .map(({ amountBaseUnits }) => money({ ...one, amountBaseUnits })),
    )
  const [least, most] = [
    floor(low(overpaid) - high(flaggedTwice)),
    Math.ceil(high(overpaid) - EPSILON),
  ]
  // Money that comes after too much has gone out makes that good first, and is not owed.
  const makesGood =
    told.hasStrayPayout ||
    (wasFinalLost(evidence) && invoice.refunds.some(({ status }) => status === 'completed'))
  // A refund of the invoice can take an excess before it is flagged, or leave it in another transfer.
  const isRefundedByValue =
    makesGood || refundEvents.some(({ data }) => data.status === 'completed' && !data.exceptionId)
  const remaining = ofKind('overpaid')
    .filter(({ resolved }) => !resolved)
    .map((e) => money({ ...e, amountBaseUnits: e.remainingBaseUnits ?? e.amountBaseUnits }))
  // Late money that makes a refund good frees as much of what was counted.
  const freed = makesGood ? Math.max(0, high(uncounted) - low(flagged)) : 0
  const hasComeBack =
    cardsOf(evidence).some(({ hasBounced, dispute }) => hasBounced || dispute?.status === 'won') ||
    refundEvents.some(({ type }) => type === 'refund.reorged')
  const isOwed = invoice.status === 'cancelled' && received > 0

  return [
    !isDated &&
      !makesGood &&
      unitsLate !== unitsFlagged + returnedBeforeMerge(invoice) &&
      `${unitsLate} units are not counted, and ${unitsFlagged} are flagged as late or unexpected`,
    !isEnded &&
      ofKind('late_payment').some(({ resolution }) => resolution !== 'accepted') &&
      'money is late for an invoice that has not ended',
    !isDated &&
      !isTakenBack &&
      !isRefundedByValue &&
      (excess < least || excess > most) &&
      `${excess} cents are too much, and ${range(least, most)} are flagged`,
    !isDated &&
      floor(low(remaining)) > excess + freed + EPSILON &&
      `${excess} cents are too much, and ${floor(low(remaining))} are still flagged`,
    overpaid.some((one) => high([one]) < 1 - EPSILON) && 'less than a cent is flagged as overpaid',
    ofKind('underpaid').some(({ resolved }) => !resolved) !== (invoice.status === 'partial') &&
      'underpaid does not match the status',
    !isDated &&
      (has('refund_due') ? !isOwed && !hasComeBack : isOwed && !isTakenBack) &&
      'refund_due does not match the status',
    invoice.status === 'paid' &&
      !invoice.forced &&
      received < floor(told.cents - dust.high) &&
      !has('reorg_after_paid') &&
      'it is paid and short, with no exception',
    has('reorg_after_paid') &&
      !wasFinalLost(evidence) &&
      'reorg_after_paid, though nothing final was lost',
    cardsOf(evidence).some(({ disputed }) => disputed > 0) !== has('dispute') &&
      !ofKind('dispute').some(({ resolved }) => resolved) &&
      'the dispute exception does not match Stripe',
  ]
}

/** A reorg can merge coin known only from a balance. What had gone back of it is not flagged again. */
function returnedBeforeMerge({ transfers, exceptions, refunds }) {
  const merged = transfers.filter(({ txHash, status }) => txHash === null && status === 'reorged')
  const about = exceptions.filter(({ transferId }) => merged.some(({ id }) => id === transferId))
  return refunds
    .filter((r) => r.status === 'completed' && about.some(({ id }) => id === r.exceptionId))
    .reduce((total, { amountBaseUnits }) => total + BigInt(amountBaseUnits), 0n)
}

function compareHistory({ invoice, history, events }) {
  const isEdge = ({ from, to }) => PAIRS.some((pair) => pair.status === from && pair.to === to)
  const ofType = (wanted) => events.filter(({ type }) => type === wanted)
  const announced = events.filter(({ type }) => !type.startsWith('invoice.exception'))
  const [opened, updated] = ['invoice.exception', 'invoice.exception_updated'].map(ofType)
  const { exceptions, transfers } = invoice
  const isIn = (some, isIt) => some.some(({ data }) => data.exceptions.some(isIt))
  const isSmall = Math.max(exceptions.length, transfers.length) <= MOST_ANNOUNCED_SINGLY
  return [
    history.slice(1).some((row, index) => row.from !== history[index].to || !isEdge(row)) &&
      'its history has a step that is no edge',
    history.at(-1).to !== invoice.status && 'its history ends in another status',
    `${announced.map(({ data }) => data.status)}` !== `${history.map(({ to }) => to)}` &&
      'its events do not match its history',
    events.some(({ data }, index) => index > 0 && data.version <= events[index - 1].data.version) &&
      'a version does not rise',
    ((isSmall && opened.length !== exceptions.length) ||
      exceptions.some(({ id }) => !isIn(opened, (e) => e.id === id))) &&
      'its exceptions do not match their events',
    exceptions.some(
      ({ id, resolved }) => resolved && !isIn(updated, (e) => e.id === id && e.resolved),
    ) && 'an exception was resolved with no event',
  ]
}
