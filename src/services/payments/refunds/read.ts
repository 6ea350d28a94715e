import type { Principal } from '../../../core/actor.ts'
import { notFound } from '../../../core/errors.ts'
import { findInvoices } from '../../../db/queries/invoices.ts'
import { pageOfRefunds, type RefundFilter } from '../../../db/queries/money-out.ts'
import { mapPage, type Page, type PageRequest } from '../../../db/queries/paging.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Context } from '../../kernel/context.ts'
import { type ClaimableRefund, presentClaimable } from '../records/refund.ts'

export async function readRefund(
  context: Context,
  id: string,
  principal: Principal,
): Promise<ClaimableRefund> {
  const refund = await findRow(context.db, 'refunds', id)
  const invoice = refund && (await findRow(context.db, 'invoices', refund.invoiceId))
  if (!invoice || (principal.role === 'merchant' && principal.id !== invoice.merchantId))
    throw notFound('refund')
  return presentClaimable(context, refund, invoice.currency)
}

/** Newest first. A merchant sees only their own. */
export async function listRefunds(
  context: Context,
  principal: Principal,
  { limit, cursor, ...filter }: RefundFilter & PageRequest,
): Promise<Page<ClaimableRefund>> {
  const merchantId = principal.role === 'merchant' ? principal.id : undefined
  const page = await pageOfRefunds(context.db, { ...filter, merchantId }, { limit, cursor })
  const invoiceIds = page.data.map(({ invoiceId }) => invoiceId)
  const invoices = await findInvoices(context.db, invoiceIds)
  const currencies = new Map(invoices.map(({ id, currency }) => [id, currency]))
  return mapPage(page, (refund) =>
    presentClaimable(context, refund, currencies.get(refund.invoiceId) ?? ''),
  )
}
