import { isRefused } from '../../../gateways/stripe/failure.ts'
import { clearAlert, raiseAlert } from '../../kernel/alerts.ts'
import { type Context, inTransaction } from '../../kernel/context.ts'

/** Reads what payments can go on without. If Stripe refuses, there is no answer and no failure. */
export async function readIfAllowed<Answer>(
  context: Context,
  merchantId: string,
  what: 'disputes' | 'fees' | 'invoices' | 'invoice payments',
  read: Promise<Answer>,
): Promise<Answer | undefined> {
  const kind = 'stripe_permission'
  const subjectId = `${what} of ${merchantId}`
  try {
    const answer = await read
    await inTransaction(context, (work) => clearAlert(work, kind, subjectId))
    return answer
  } catch (error) {
    if (!isRefused(error)) throw error
    if (error.status === 403) {
      const message = `The Stripe key of merchant ${merchantId} may not read ${what}, which the ledger needs. Give it the permission: ${error.message}`
      await inTransaction(context, (work) =>
        raiseAlert(work, { kind, merchantId, subjectId, message }),
      )
    }
    return undefined
  }
}
