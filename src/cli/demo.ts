import { Tillwatch } from '../client/index.ts'
import { listen } from '../gateways/http-server.ts'
import type { LocalChain } from '../sandbox/evm/chain.ts'
import { HISTORY_MS } from '../sandbox/history/seed.ts'
import { BRANDING } from '../sandbox/shop/catalogue.ts'
import type { Sandbox } from '../sandbox/shop/records.ts'
import { createShop } from '../sandbox/shop/shop.tsx'
import { changeBranding } from '../services/accounts/branding.ts'
import { invite } from '../services/accounts/invitations.ts'
import { createAdmin, createMerchant } from '../services/accounts/merchants.ts'
import { inTransaction } from '../services/kernel/context.ts'
import type { AppContext } from '../services/rails/all.ts'
import { checkKeys, saveKeys } from '../services/rails/stripe/account.ts'
import { makeHistory } from './demo-history.ts'
import { HOST, startInstall, type Undo } from './demo-install.ts'
import { createPlans, openDemoStripe } from './demo-stripe.ts'

/** The last of anvil's well-known accounts. */
const TREASURY = '0xa0Ee7A142d267C1f36714E4a8F75612F20a79720'

export type Demo = {
  shopUrl: string
  serverUrl: string
  dashboardUrl: string
  /** Sets up an owner, once. */
  setupUrl: string
  rpcUrl: string
  merchantKey: string
  adminKey: string
  /** Where card payments go. */
  stripeUrl: string
  stop(): Promise<void>
}

/** The server takes the first of `ports` that is free. */
type DemoOptions = { ports: readonly number[]; blockTimeSeconds: number; hasHistory: boolean }

export async function startDemo(options: DemoOptions): Promise<Demo> {
  const undo: Undo = []
  async function stop(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step()
  }
  try {
    return { ...(await startParts(options, undo)), stop }
  } catch (error) {
    await stop()
    throw error
  }
}

async function startParts(options: DemoOptions, undo: Undo): Promise<Omit<Demo, 'stop'>> {
  const clock = { behindMs: options.hasHistory ? HISTORY_MS : 0 }
  const baseTime = (): number => Date.now() - clock.behindMs
  const stripe = await openDemoStripe(process.env, baseTime)
  undo.push(stripe.stop)
  const now = stripe.sandbox?.now ?? baseTime
  const { context, chain, stripeUrl } = await startInstall({ ...options, stripe, now }, undo)
  const { merchantId, ...keys } = await createAccounts(context)

  const [serverUrl, apiKey] = [context.publicUrl, keys.merchantKey]
  async function connectStripe(): Promise<void> {
    const accountId = await checkKeys(context, stripe.keys)
    const saved = await inTransaction(context, (work) =>
      saveKeys(work, merchantId, stripe.keys, accountId),
    )
    stripe.simulated?.account.setWebhookUrl(saved.webhookUrl)
    await createPlans(new Tillwatch({ url: serverUrl, apiKey }), stripe.keys.secretKey, stripeUrl)
  }
  const sandbox = stripe.sandbox && withChain(stripe.sandbox, chain)
  const shop = await listen(HOST, 0)
  undo.push(shop.close)
  shop.serve(await createShop({ shopUrl: shop.url, serverUrl, apiKey, sandbox }))

  // Stripe itself cannot be set back in time, so it is connected once the history is made.
  if (stripe.simulated) await connectStripe()
  if (options.hasHistory) undo.push(await makeHistory({ context, chain, stripe, clock, keys }))
  if (!stripe.simulated) await connectStripe()

  const dashboardUrl = `${serverUrl}/dashboard`
  // Made after the history, through which it would have expired.
  const { url: setupUrl } = await inTransaction(context, (work) => invite(work, { role: 'owner' }))
  return {
    shopUrl: shop.url,
    serverUrl,
    dashboardUrl,
    setupUrl,
    rpcUrl: chain.rpcUrl,
    stripeUrl,
    ...keys,
  }
}

/** An invoice's window is judged by block time, so the chain skips whatever time the server does. */
function withChain(sandbox: Sandbox, chain: LocalChain): Sandbox {
  return {
    ...sandbox,
    async advanceTo(ms) {
      await sandbox.advanceTo(ms)
      await chain.rpc('evm_setTime', Math.floor(sandbox.now() / 1000))
      await chain.mine()
    },
  }
}

function createAccounts(
  context: AppContext,
): Promise<Pick<Demo, 'merchantKey' | 'adminKey'> & { merchantId: string }> {
  return inTransaction(context, async (work) => {
    const merchant = await createMerchant(work, { name: 'Example Shop', treasury: TREASURY })
    const admin = await createAdmin(work, { name: 'Demo admin' })
    await changeBranding(work, merchant.id, BRANDING)
    return { merchantId: merchant.id, merchantKey: merchant.apiKey, adminKey: admin.apiKey }
  })
}
