import type { PostalAddress } from '../../../core/buyer.ts'
import { formatMoney } from '../../../core/currencies.ts'
import { groupBy } from '../../../core/group-by.ts'
import { total } from '../../../core/invoice/cashflows.ts'
import { assetOf } from '../../../core/invoice/funds.ts'
import type { SaleMail } from '../../../core/jobs.ts'
import { formatDecimal, localeOf } from '../../../core/locale.ts'
import { methodOf } from '../../../core/method.ts'
import { formatTrimmed } from '../../../core/money.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Mail } from '../../../gateways/mail/mailer.ts'
import { readBranding } from '../../accounts/branding.ts'
import { loadMerchant } from '../../accounts/merchants.ts'
import type { Context } from '../../kernel/context.ts'
import { findRecords, type InvoiceRecord, moneyOf } from '../../payments/records/invoice.ts'
import { positionOf } from '../../payments/records/position.ts'
import { layOut, QUIET } from './layout.tsx'

const ENGLISH = localeOf('en')

type Sale = Pick<
  Row<'invoices'>,
  'merchantId' | 'amountMinorUnits' | 'currency' | 'description' | 'reference' | 'customerEmail'
> &
  Partial<Pick<Row<'invoices'>, 'customerName' | 'customerAddress' | 'purpose'>> & {
    paidWith: string[]
  }

/** Tells the merchant of a sale, unless they have stopped asking for that since it was made. */
export async function composeSaleMail(
  context: Context,
  { of, id, at }: SaleMail,
): Promise<Omit<Mail, 'id'> | undefined> {
  const sale = await (of === 'invoice' ? invoiceSale : orderSale)(context, id)
  if (!sale) return undefined
  const { saleEmail, timeZone } = await loadMerchant(context.db, sale.merchantId)
  if (!saleEmail) return undefined
  const brand = await readBranding(context, context.db, sale.merchantId)

  const amount = inWords(formatMoney(sale.amountMinorUnits, sale.currency), sale.currency)
  // Nothing that a buyer typed goes in the subject.
  const subject = `New ${sale.purpose === 'top_up' ? 'top-up' : 'sale'} at ${brand.name}: ${amount}`
  const link = { label: `See the ${of}`, url: `${context.publicUrl}/dashboard/${of}s/${id}` }
  const facts = Object.entries({
    Amount: amount,
    For: sale.description,
    Reference: sale.reference,
    'Paid with': sale.paidWith.join('\n'),
    Buyer: sale.customerName,
    'E-mail': sale.customerEmail,
    Address: sale.customerAddress && addressLines(sale.customerAddress),
    Time: timeIn(timeZone ?? 'UTC', at),
  }).filter((fact): fact is [string, string] => Boolean(fact[1]))

  // Further lines are indented, so that a buyer's text cannot pass for a fact of its own.
  const lines = facts.map(([label, value]) => `${label}: ${value.split(LINE_BREAK).join('\n  ')}`)
  const table = (
    <table style="width:100%;margin:0 0 20px;border-collapse:collapse">
      {facts.map(([label, value]) => (
        <tr style="vertical-align:top">
          <th
            scope="row"
            style={`${QUIET};padding:4px 16px 4px 0;font-weight:400;text-align:left;white-space:nowrap`}
          >
            {label}
          </th>
          <td style="padding:4px 0;white-space:pre-line;overflow-wrap:anywhere">{value}</td>
        </tr>
      ))}
    </table>
  )
  return {
    to: saleEmail,
    senderName: 'Tillwatch',
    subject,
    text: [subject, lines.join('\n'), `${link.label}:\n${link.url}`].join('\n\n'),
    html: layOut({ language: 'en', brand, heading: subject, link }, table),
  }
}

const LINE_BREAK = /[\n\v\f\r\u0085\u2028\u2029]+/

async function invoiceSale(context: Context, id: string): Promise<Sale | undefined> {
  const [record] = await context.db.snapshot((session) => findRecords(session, [id]))
  return record && { ...record.invoice, paidWith: paymentsOf(context, record) }
}

async function orderSale({ db }: Context, id: string): Promise<Sale | undefined> {
  const order = await findRow(db, 'orders', id)
  return order && { ...order, paidWith: ['Card'] }
}

/** A line for each asset or method that paid. */
function paymentsOf({ chains }: Context, record: InvoiceRecord): string[] {
  const { amountMinorUnits, forced } = record.invoice
  if (amountMinorUnits === 0n) return ['There was nothing to pay']
  const { treatments } = positionOf(record)
  const counted = moneyOf(record).filter(
    (t) => treatments.get(t.id) === 'counted' && t.state !== 'reorged',
  )
  const lines = [...groupBy(counted, assetOf).values()].map((transfers) => {
    const { chain, asset, decimals } = transfers[0]
    const [method, units] = [methodOf({ chain }), total(transfers)]
    if (method === 'crypto')
      return `${inWords(formatTrimmed(units, decimals), asset)} on ${chains.get(chain)?.name ?? chain}`
    const source = method === 'card' ? 'by card' : "from the buyer's balance"
    return `${inWords(formatMoney(units, asset), asset)} ${source}`
  })
  return forced ? [...lines, 'This is less than the price, and was accepted as paid'] : lines
}

function inWords(amount: string, unit: string): string {
  return `${formatDecimal(amount, ENGLISH)} ${unit}`
}

function addressLines({ line1, line2, city, region, postalCode, country }: PostalAddress): string {
  const place = [city, region, postalCode].filter(Boolean).join(', ')
  return [line1, line2, place, country].filter(Boolean).join('\n')
}

function timeIn(timeZone: string, ms: number): string {
  const format = new Intl.DateTimeFormat('en-GB', {
    timeZone,
    dateStyle: 'long',
    timeStyle: 'short',
  })
  return `${format.format(ms)} (${timeZone})`
}
