import { notFound } from '../../../core/errors.ts'
import { isId } from '../../../core/ids.ts'
import { findRow } from '../../../db/queries/rows.ts'
import { type Branding, readBranding } from '../../accounts/branding.ts'
import { type Context, inTransaction } from '../../kernel/context.ts'
import { isSameToken } from '../../kernel/tokens.ts'
import { claimToken, presentRefund, type RefundView } from '../records/refund.ts'
import { lockRefund, transitionRefund } from './move.ts'

/** What the claim page is drawn from. */
export type Claim = {
  refund: RefundView
  branding: Branding
  network: string
  explorerUrl?: string
}

export async function readClaim(context: Context, token: string): Promise<Claim> {
  const [id = ''] = token.split('-')
  const isGenuine = isId(id) && isSameToken(token, claimToken(context, id))
  const refund = isGenuine ? await findRow(context.db, 'refunds', id) : undefined
  const invoice = refund && (await findRow(context.db, 'invoices', refund.invoiceId))
  if (!invoice) throw notFound('refund')

  const chain = context.chains.get(refund.chain)
  return {
    refund: presentRefund(context, refund, invoice.currency),
    branding: await readBranding(context, context.db, refund.merchantId),
    network: chain?.name ?? refund.chain,
    explorerUrl: chain?.explorerUrl,
  }
}

/** The link works once, so whoever comes by it afterwards cannot redirect the money. */
export async function claimRefund(
  context: Context,
  { refund }: Claim,
  address: string,
): Promise<void> {
  const destination = await context.rails.checkDestination(context.db, [refund.chain], address)
  await inTransaction(context, async (work) => {
    const cause = { actor: { role: 'customer' }, reason: 'The customer gave an address' } as const
    await transitionRefund(work, await lockRefund(work, refund.id), {
      ...cause,
      on: 'claim',
      changes: { destination },
    })
  })
}
