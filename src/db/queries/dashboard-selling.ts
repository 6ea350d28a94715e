import { desc, eq } from 'drizzle-orm'
import type { Session } from '../database.ts'

/** No index leaves out the invoices of payment links, so only so many are looked through. */
const INVOICES_READ = 100

/** Of the newest invoice or payment link that the merchant made. Buyers make a link's invoices. */
export async function lastCurrency(
  { sql, tables: { invoices, paymentLinks: links } }: Session,
  merchantId: string,
): Promise<string | undefined> {
  const newest = await sql
    .select({ currency: invoices.currency, at: invoices.createdAt, link: invoices.paymentLinkId })
    .from(invoices)
    .where(eq(invoices.merchantId, merchantId))
    .orderBy(desc(invoices.id))
    .limit(INVOICES_READ)
  const [link] = await sql
    .select({ currency: links.currency, at: links.createdAt })
    .from(links)
    .where(eq(links.merchantId, merchantId))
    .orderBy(desc(links.id))
    .limit(1)
  const invoice = newest.find((row) => row.link === null)
  return (link && link.at > (invoice?.at ?? 0) ? link : invoice)?.currency
}
