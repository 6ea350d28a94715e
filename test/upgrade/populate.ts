// Puts something in every table of an install, through the real API, chain and Stripe simulator.
import { createPlans } from '../../src/cli/demo-stripe.ts'
import { Tillwatch } from '../../src/client/index.ts'
import { leaseDueJobs } from '../../src/jobs/lease.ts'
import { runJob } from '../../src/jobs/relay.ts'
import * as cards from '../../src/sandbox/history/cards.ts'
import * as crypto from '../../src/sandbox/history/crypto.ts'
import { BRANDING } from '../../src/sandbox/shop/catalogue.ts'
import { createAdmin, createMerchant } from '../../src/services/accounts/merchants.ts'
import { signInWithKey } from '../../src/services/accounts/sign-in.ts'
import { checkAlerts } from '../../src/services/back-office/monitoring/check.ts'
import { storeCounts } from '../../src/services/back-office/monitoring/system-status.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { planRecovery, queueRecovery } from '../../src/services/rails/evm/recoveries/plan.ts'
import { sourceOf } from '../../src/watcher/families.ts'
import { reportingOutages } from '../../src/watcher/outages.ts'
import { createWatcher } from '../../src/watcher/watcher.ts'
import { joined } from '../admin-ui/setup.ts'
import { apiClient } from '../support/api.ts'
import { sha256 } from './releases.ts'

const TREASURY = '0x7ea5000000000000000000000000000000000001'

/** Stops the chain at the end, so that there is an outage too. Gives what tests will need. */
export async function populate({ context, chain, simulator, receiverUrl, pass }) {
  const keys = await inTransaction(context, async (work) => ({
    merchant: (await createMerchant(work, { name: 'Café 東京 ☕', treasury: TREASURY })).apiKey,
    admin: (await createAdmin(work, { name: 'Test Admin' })).apiKey,
  }))
  const [merchant, admin] = Object.values(keys).map((key) => apiClient(context.publicUrl, key))
  const account = simulator.createAccount()
  const client = context.evmClients.get('local')
  const { step } = createWatcher(context, client.chain)

  async function catchUp() {
    await pass(1_000)
    await chain.mine(3)
    while (await step());
    for (;;) {
      await simulator.webhooks.idle()
      const tickets = await leaseDueJobs(context)
      if (tickets.length === 0) return
      for (const ticket of tickets) await runJob(context, ticket)
    }
  }
  await catchUp()
  const secrets = await setUp({ merchant, account, receiverUrl })
  const [payer] = await chain.rpc('eth_accounts')
  let number = 1
  const stage = {
    merchant: new Tillwatch({ url: context.publicUrl, apiKey: keys.merchant }),
    admin: new Tillwatch({ url: context.publicUrl, apiKey: keys.admin }),
    chain,
    payer,
    random: () => 0.5,
    nextNumber: () => number++,
  }
  await createPlans(stage.merchant, account.secretKey, simulator.url)
  await play(stage, account, catchUp)
  await payOut(admin, catchUp)
  await recoverWrongToken({ context, chain, client, merchant }, catchUp)

  // Coin that leaves with no transaction is a balance that the records cannot explain.
  const inCoin = await merchant.createInvoice({ currency: 'EUR', metadata: { a: ['"\\', 1.5] } })
  await chain.pay(null, inCoin.depositAddress, 10n ** 19n)
  await catchUp()
  await chain.rpc('anvil_setBalance', inCoin.depositAddress, '0x1')
  await catchUp()
  await sourceOf(context, client.chain).reconcile([inCoin.id])
  await (await fetch(`${context.publicUrl}/pay/${(await merchant.createInvoice()).id}`)).text()
  await signInWithKey(context, keys.admin)
  await sellByLink(merchant)
  await addPeople(context, admin)
  await checkAlerts(context)
  await chain.stop()
  await reportingOutages(context, 'local', step)().catch(() => undefined)
  context.counters.noteQuota({ urlDigest: '0123abcd', exhausted: 'HTTP 402 Payment Required' })
  await storeCounts(context)
  return { keys, secretHashes: secrets.map(sha256) }
}

async function setUp({ merchant, account, receiverUrl: url }) {
  const { secretKey, publishableKey, webhookSecret } = account
  const stripe = { secretKey, publishableKey, webhookSecret }
  account.setWebhookUrl((await merchant.ok('PUT', '/v1/stripe-account', stripe)).webhookUrl)
  await merchant.ok('PATCH', '/v1/branding', BRANDING)
  await merchant.ok('PATCH', '/v1/subscription-settings', { graceDays: 5 })
  const { secret } = await merchant.ok('POST', '/v1/webhook-endpoints', { url })
  return [secretKey, webhookSecret, secret]
}

async function sellByLink(merchant) {
  const settings = {
    timeZone: 'Asia/Tokyo',
    allowedOrigins: ['https://shop.example'],
    saleEmail: 'owner@shop.example',
  }
  await merchant.ok('PATCH', '/v1/merchant', settings)
  const terms = { description: 'Mug', currency: 'ETH', minAmount: '0.001', maxPayments: 5 }
  const { url } = await merchant.ok('POST', '/v1/payment-links', {
    ...terms,
    collect: ['name', 'address'],
  })
  const buyer = {
    amount: '0,0125',
    name: 'Test Buyer',
    line1: '1 Test Street',
    city: '東京',
    country: 'JP',
  }
  await (await fetch(url, { method: 'POST', body: new URLSearchParams(buyer) })).text()
  await merchant.createInvoice({ amount: '0.00' })
}

async function addPeople(context, admin) {
  await joined({ url: context.publicUrl, admin }, 'owner')
  await admin.ok('POST', '/v1/admin/invitations', { role: 'staff', note: 'For the till' })
}

async function play(stage, account, catchUp) {
  const { overpaid, cancelledAfterPart, forced, refundWaiting, toppedUp } = crypto
  const stories = [
    overpaid,
    cancelledAfterPart,
    forced,
    refundWaiting,
    toppedUp,
    cards.paidByCard,
    cards.order({ action: 'complete', reason: 'The report is ready' }),
    cards.subscriber('PRO', 'stays'),
  ].map((story) => story(stage, account))
  for (let round = 0; round < 5; round++) {
    for (const story of stories) await story.next()
    await catchUp()
  }
}

async function payOut(admin, catchUp) {
  const { data } = await admin.ok('GET', '/v1/refunds?status=awaiting_send')
  await admin.ok('POST', `/v1/admin/refunds/${data[0].id}/send`, {})
  await admin.ok('POST', '/v1/admin/sweeps', { chain: 'local', reason: 'Weekly sweep' })
  for (let round = 0; round < 6; round++) await catchUp()
}

async function recoverWrongToken({ context, chain, client, merchant }, catchUp) {
  const { id: invoiceId, depositAddress } = await merchant.createInvoice()
  const tokenAddress = await chain.deployToken('OOPS', 18)
  await chain.pay(tokenAddress, depositAddress, 10n ** 18n)
  const plan = await planRecovery(context, client, { invoiceId, tokenAddress, force: false })
  await inTransaction(context, (work) => queueRecovery(work, 'local', plan))
  for (let round = 0; round < 3; round++) await catchUp()
}
