import { allStripeAccounts } from '../../../db/queries/stripe.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { isRefused } from '../../../gateways/stripe/failure.ts'
import type { AppContext } from '../../rails/all.ts'
import { type Finding, ok, problem, type RunCheck } from './finding.ts'

const ADVICE = 'Check "stripe.apiBaseUrl", and that this machine can reach it.'

/** Tries the secret key of each merchant who takes cards. */
export async function checkStripeKeys(
  { db, secrets, stripe }: Pick<AppContext, 'db' | 'secrets' | 'stripe'>,
  run: RunCheck,
): Promise<Finding[]> {
  let accounts: Row<'stripeAccounts'>[] = []
  const listing = await run('stripe', 'Mend the database first.', async () => {
    accounts = await allStripeAccounts(db)
    return []
  })
  const checks = accounts.map(({ id, isLive, sealedSecretKey }) =>
    run(`merchant ${id} stripe`, ADVICE, async () => {
      const key = `The ${isLive ? 'live' : 'test'} key`
      const api = await stripe.connect(secrets.open(sealedSecretKey))
      try {
        const accepted = `${key} of ${await api.accountId()} is accepted`
        return ok(isLive ? accepted : `${accepted}. Test cards pay this merchant's invoices`)
      } catch (error) {
        if (!isRefused(error)) throw error
        return problem(
          `${key} is refused (${error.message}). Set another with PUT /v1/stripe-account.`,
        )
      }
    }),
  )
  return [...listing, ...(await Promise.all(checks)).flat()]
}
