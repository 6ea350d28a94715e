import { hash } from 'node:crypto'
import type { Actor } from '../../../core/actor.ts'
import type { Hex } from '../../../core/chain.ts'
import { Refusal } from '../../../core/errors.ts'
import { newId } from '../../../core/ids.ts'
import { newQuote } from '../../../core/invoice/quotes.ts'
import { depositAddress } from '../../../gateways/evm/factory.ts'
import type { Work } from '../../kernel/context.ts'
import { beginLifecycle } from '../../kernel/transition.ts'
import { cardAmount } from '../../rails/stripe/card-payment.ts'
import { bareRecord, lockRecord } from '../records/invoice.ts'
import { type InvoiceView, presentInvoice } from '../records/present-invoice.ts'
import { invoiceLifecycle, scheduleTimeout } from '../settlement/move.ts'
import { payFromBalance } from '../settlement/off-chain.ts'
import type { Draft } from './draft.ts'

export async function createInvoice(
  work: Work,
  actor: Actor,
  { terms, prices, useBalance, unpayable }: Draft,
): Promise<InvoiceView> {
  const expiresAt = work.now + terms.windowMs
  const quotes = [newQuote(prices, work.now, terms.windowMs)]
  const id = newId('inv')
  // Not random, so that the id alone can empty the address of an invoice that a restore has lost.
  const salt: Hex = `0x${hash('sha256', id)}`
  const address = depositAddress(terms.treasury, salt)
  const fields = { id, salt, address, createdAt: work.now, expiresAt, quotes, ...terms }

  let view = await beginLifecycle(work, invoiceLifecycle, fields, {
    actor,
    reason: 'Created',
    async follow(invoice) {
      await scheduleTimeout(work, invoice.id, expiresAt)
      return presentInvoice(work, bareRecord(invoice), work.now)
    },
  })
  if (useBalance && terms.customerId) {
    const record = await lockRecord(work.tx, fields.id)
    await payFromBalance(work, record, terms.customerId)
    view = presentInvoice(work, record, work.now)
    const rest =
      view.status === 'paid' || terms.offers.length > 0 ? undefined : cardAmount(record, work.now)
    if (typeof rest === 'string') throw noWayToPay(unpayable ?? `after the balance, ${rest}`)
  } else if (unpayable) throw noWayToPay(unpayable)
  return view
}

function noWayToPay(cause: string): Refusal {
  return new Refusal('no_payment_method', `There is no way to pay: ${cause}.`)
}
