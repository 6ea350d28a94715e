import type { Principal } from '../../../core/actor.ts'
import type { BuyerDetail } from '../../../core/buyer.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { invalidField, notFound } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { isoTime } from '../../../core/time.ts'
import type { Session } from '../../../db/database.ts'
import type { Page, PageRequest } from '../../../db/queries/paging.ts'
import { countTaken, pageOfLinks, type Taken } from '../../../db/queries/payment-links.ts'
import { findRow, insertRow, lockRow, updateRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Context, Environment, Work } from '../../kernel/context.ts'
import { readPrice } from '../invoices/price.ts'

export type Link = Row<'paymentLinks'>

export type LinkInput = {
  description: string
  currency: string
  amount?: string | null
  minAmount?: string | null
  collect?: BuyerDetail[] | null
  maxPayments?: number | null
  successUrl?: string | null
  metadata?: Record<string, unknown> | null
}

/** A `maxPayments` of null takes the limit away. */
export type LinkChanges = { active?: boolean; description?: string; maxPayments?: number | null }

export type LinkView = Omit<
  Link,
  'amountMinorUnits' | 'minAmountMinorUnits' | 'isActive' | 'createdAt'
> &
  Taken & {
    url: string
    active: boolean
    amount: string | null
    minAmount: string | null
    left: number | null
    createdAt: string
  }

export async function createLink(
  work: Work,
  merchantId: string,
  input: LinkInput,
): Promise<LinkView> {
  const { amount, minAmount } = input
  if (amount && minAmount)
    throw invalidField('minAmount', 'is only for a link on which the buyer names the price')
  const field = amount ? 'amount' : 'minAmount'
  const price = readPrice(work, amount ?? minAmount ?? '0', input.currency, field)
  const link: Link = {
    id: newId('plink'),
    merchantId,
    description: input.description,
    currency: price.currency,
    amountMinorUnits: amount ? price.amountMinorUnits : null,
    minAmountMinorUnits: minAmount ? price.amountMinorUnits : null,
    collect: [...new Set(input.collect)],
    maxPayments: input.maxPayments ?? null,
    successUrl: input.successUrl ?? null,
    metadata: input.metadata ?? {},
    isActive: true,
    createdAt: work.now,
  }
  await insertRow(work.tx, 'paymentLinks', link)
  return presentLink(work, work.tx, link)
}

/** Invoices that have been made already are not touched. */
export async function updateLink(
  work: Work,
  id: string,
  principal: Principal,
  changes: LinkChanges,
): Promise<LinkView> {
  const link = visibleTo(principal, await lockRow(work.tx, 'paymentLinks', id))
  const {
    active: isActive = link.isActive,
    description = link.description,
    maxPayments = link.maxPayments,
  } = changes
  await updateRow(work.tx, 'paymentLinks', id, { isActive, description, maxPayments })
  return presentLink(work, work.tx, { ...link, isActive, description, maxPayments })
}

export async function readLink(
  context: Context,
  id: string,
  principal: Principal,
): Promise<LinkView> {
  const link = visibleTo(principal, await findRow(context.db, 'paymentLinks', id))
  return presentLink(context, context.db, link)
}

/** Newest first. A merchant sees only their own. */
export async function listLinks(
  context: Context,
  { role, id }: Principal,
  page: PageRequest,
): Promise<Page<LinkView>> {
  const links = await pageOfLinks(context.db, role === 'merchant' ? id : undefined, page)
  const data: LinkView[] = []
  for (const link of links.data) data.push(await presentLink(context, context.db, link))
  return { data, nextCursor: links.nextCursor }
}

export function linkUrl({ publicUrl }: Pick<Environment, 'publicUrl'>, { id }: Link): string {
  return `${publicUrl}/buy/${id}`
}

function visibleTo({ role, id }: Principal, link: Link | undefined): Link {
  if (!link || (role === 'merchant' && link.merchantId !== id)) throw notFound('payment link')
  return link
}

async function presentLink(
  environment: Pick<Environment, 'publicUrl'>,
  session: Session,
  link: Link,
): Promise<LinkView> {
  const { amountMinorUnits, minAmountMinorUnits, isActive, createdAt, ...rest } = link
  const { sold, held } = await countTaken(session, link.id)
  const money = (minorUnits: bigint | null): string | null =>
    minorUnits === null ? null : formatMoney(minorUnits, link.currency)
  return {
    ...rest,
    url: linkUrl(environment, link),
    active: isActive,
    amount: money(amountMinorUnits),
    minAmount: money(minAmountMinorUnits),
    sold,
    held,
    left: link.maxPayments === null ? null : Math.max(0, link.maxPayments - sold - held),
    createdAt: isoTime(createdAt),
  }
}
