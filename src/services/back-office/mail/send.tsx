import { formatMoney } from '../../../core/currencies.ts'
import type { Again, CustomerMail, JobPayloads } from '../../../core/jobs.ts'
import { formatDecimal, type Locale, localeOf } from '../../../core/locale.ts'
import { MINUTE_MS } from '../../../core/time.ts'
import { transfersOf } from '../../../db/queries/invoices.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Mail } from '../../../gateways/mail/mailer.ts'
import { readBranding } from '../../accounts/branding.ts'
import type { Context } from '../../kernel/context.ts'
import { presentClaimable } from '../../payments/records/refund.ts'
import { layOut, QUIET } from './layout.tsx'
import { composeSaleMail } from './sale.tsx'
import { TEXTS } from './texts.ts'

const RETRY_MINUTES = [1, 5, 30, 120, 300, 600, 840, 1_200, 1_440]

type MailJob = JobPayloads['mail.send']

/** Makes one attempt, and says when to make the next. */
export async function sendMail(
  context: Context,
  job: MailJob,
): Promise<Again<'mail.send'> | undefined> {
  const { id, content, attempt } = job
  const mail = await composeMail(context, content)
  if (!mail) return undefined
  // Another worker may have the setting, or this one after its next start.
  const failure = context.mailer
    ? await context.mailer.send({ ...mail, id })
    : { error: 'This worker has no "smtp" setting.', isFinal: false }
  if (!failure) return undefined

  const minutes = failure.isFinal ? undefined : RETRY_MINUTES[attempt - 1]
  const facts = { mail: id, attempt, cause: failure.error }
  if (minutes === undefined) {
    context.log.error(facts, 'Mail not sent, and given up')
    return undefined
  }
  context.log.warn(facts, 'Mail not sent')
  const at = context.clock()
  const payload = { ...job, attempt: attempt + 1, failure: { at, cause: failure.error } }
  return { runAt: at + minutes * MINUTE_MS, payload }
}

async function composeMail(
  context: Context,
  content: MailJob['content'],
): Promise<Omit<Mail, 'id'> | undefined> {
  if ('to' in content) return { ...content, senderName: 'Tillwatch' }
  return content.kind === 'sale'
    ? composeSaleMail(context, content)
    : composeCustomerMail(context, content)
}

type Subject = { amount: string; url: string }

/**
 * Writes a mail to an invoice's customer, or nothing if it is no longer called for. It is written
 * as it is sent, so that no claim link is ever stored.
 */
async function composeCustomerMail(
  context: Context,
  mail: CustomerMail,
): Promise<Omit<Mail, 'id'> | undefined> {
  const invoice = await findRow(context.db, 'invoices', mail.invoiceId)
  if (!invoice?.customerEmail) return undefined
  const locale = localeOf(invoice.locale)
  const subject = await subjectOf(context, mail, invoice, locale)
  if (!subject) return undefined

  const brand = await readBranding(context, context.db, invoice.merchantId)
  const kind = mail.kind === 'paid' && invoice.amountMinorUnits === 0n ? 'free' : mail.kind
  const words = TEXTS[locale.language][kind](brand.name, subject.amount)
  const { description } = invoice
  const lines = [words.subject, description, words.body, `${words.link}:\n${subject.url}`]
  const html = layOut(
    {
      language: locale.language,
      brand,
      heading: words.subject,
      link: { label: words.link, url: subject.url },
    },
    <>
      {description && <p style={`${QUIET};white-space:pre-line`}>{description}</p>}
      <p>{words.body}</p>
    </>,
  )
  return {
    to: invoice.customerEmail,
    senderName: brand.name,
    subject: words.subject,
    text: lines.filter(Boolean).join('\n\n'),
    html,
  }
}

async function subjectOf(
  context: Context,
  mail: CustomerMail,
  { id, amountMinorUnits, currency }: Row<'invoices'>,
  locale: Locale,
): Promise<Subject | undefined> {
  // Someone whose late payment is waiting must not be told to ask for a new invoice.
  if (mail.kind === 'expired' && (await hasLateMoney(context, id))) return undefined
  if (mail.kind !== 'claim') {
    const amount = formatDecimal(formatMoney(amountMinorUnits, currency), locale)
    return { amount: `${amount} ${currency}`, url: `${context.publicUrl}/pay/${id}` }
  }
  const refund = await findRow(context.db, 'refunds', mail.refundId)
  if (refund?.status !== 'awaiting_destination') return undefined
  const { assetAmount, asset, claimUrl } = presentClaimable(context, refund, currency)
  return claimUrl
    ? { amount: `${formatDecimal(assetAmount, locale)} ${asset}`, url: claimUrl }
    : undefined
}

async function hasLateMoney({ db }: Context, invoiceId: string): Promise<boolean> {
  const transfers = await transfersOf(db, [invoiceId])
  return transfers.some(({ state, treatment }) => state !== 'reorged' && treatment === 'late')
}
