import type { Principal } from '../../../core/actor.ts'
import type { Session } from '../../../db/database.ts'
import { attemptsAbout } from '../../../db/queries/dashboard.ts'
import { findRow } from '../../../db/queries/rows.ts'
import type { Row } from '../../../db/schema/tables.ts'
import type { Context } from '../../kernel/context.ts'
import { type HistoryView, readHistory } from '../../kernel/transition.ts'
import { readRecord } from '../../payments/invoices/read.ts'
import type { InvoiceRecord } from '../../payments/records/invoice.ts'
import {
  type InvoiceView,
  presentInvoice,
  type TransferView,
} from '../../payments/records/present-invoice.ts'
import type { RefundView } from '../../payments/records/refund.ts'
import { refundable } from '../../payments/refunds/refundable.ts'
import { dueOnCancelling } from '../../payments/refunds/request.ts'
import { type OpenException, openExceptionsOf, type Source, sourcesOf } from './exceptions.ts'

const MAX_ATTEMPTS = 100

export type Step = HistoryView & { adminName: string | undefined }

export type Moment = { at: number } & (
  | { kind: 'transfer'; transfer: TransferView }
  | { kind: 'transition'; step: Step }
  | { kind: 'refund'; step: Step; refund: RefundView }
  | { kind: 'exception'; exception: Row<'exceptions'>; isEnd: boolean }
  | { kind: 'webhook'; attempt: Row<'webhookAttempts'>; type: string; url: string }
)

export type InvoiceStory = {
  invoice: InvoiceView
  exceptions: OpenException[]
  sources: Source[]
  /** Newest first. */
  timeline: Moment[]
}

export async function readStory(
  context: Context,
  id: string,
  reader: Principal,
): Promise<InvoiceStory> {
  const record = await readRecord(context, id, reader)
  const invoice = presentInvoice(context, record, context.clock())
  // In the order of cause and effect, which is kept among those of one transaction.
  const moments = [...transferMoments(record, invoice), ...(await stepMoments(context.db, id))]
  moments.push(...exceptionMoments(record))
  for (const refund of invoice.refunds) moments.push(...(await refundMoments(context.db, refund)))
  moments.push(...(await webhookMoments(context.db, id)))
  return {
    invoice,
    exceptions: openExceptionsOf(record),
    sources: sourcesOf(refundable(record, dueOnCancelling(record))),
    timeline: moments.sort((a, b) => a.at - b.at).reverse(),
  }
}

export async function refundMoments(session: Session, refund: RefundView): Promise<Moment[]> {
  const steps = await stepMoments(session, refund.id)
  return steps.map(({ at, step }) => ({ kind: 'refund', at, step, refund }))
}

async function stepMoments(
  session: Session,
  subjectId: string,
): Promise<Extract<Moment, { kind: 'transition' }>[]> {
  return Promise.all(
    (await readHistory(session, subjectId)).map(async (row) => {
      const admin = row.actorId ? await findRow(session, 'admins', row.actorId) : undefined
      const step = { ...row, adminName: admin?.name }
      return { kind: 'transition', at: Date.parse(row.at), step }
    }),
  )
}

function transferMoments({ transfers }: InvoiceRecord, invoice: InvoiceView): Moment[] {
  const seenAt = new Map(transfers.map(({ id, createdAt }) => [id, createdAt]))
  return invoice.transfers.map((transfer) => ({
    kind: 'transfer',
    at: seenAt.get(transfer.id) ?? Date.parse(transfer.blockTime),
    transfer,
  }))
}

function exceptionMoments({ exceptions }: InvoiceRecord): Moment[] {
  return exceptions.flatMap((exception): Moment[] => {
    const { createdAt, resolvedAt } = exception
    const start = { kind: 'exception', at: createdAt, exception, isEnd: false } as const
    return resolvedAt ? [start, { ...start, at: resolvedAt, isEnd: true }] : [start]
  })
}

async function webhookMoments(session: Session, invoiceId: string): Promise<Moment[]> {
  const rows = await attemptsAbout(session, invoiceId, MAX_ATTEMPTS)
  return rows.reverse().map((row) => ({ kind: 'webhook', at: row.attempt.at, ...row }))
}
