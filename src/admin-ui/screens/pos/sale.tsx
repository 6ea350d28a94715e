import { hash } from 'node:crypto'
import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode } from '../../../checkout-ui/qr-code.tsx'
import { Refusal } from '../../../core/errors.ts'
import { hasEnded } from '../../../core/invoice/machine.ts'
import { readSale } from '../../../services/back-office/dashboard/point-of-sale.ts'
import type { InvoiceView } from '../../../services/payments/records/present-invoice.ts'
import { ActionDialog } from '../../parts/action.tsx'
import { Callout } from '../../parts/blocks.tsx'
import { Icon } from '../../parts/icon.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { Link, Money, Time } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { type Verdict, verdictOn } from './verdict.ts'

const RELOAD_SECONDS = 5

const cancel: Action = async (request) => {
  const sale = await readSale(request.context, request.readAs.id, request.id)
  const { id, status } = sale.invoice
  if (status !== 'cancelled') {
    if (!verdictOn(sale).canCancel) {
      const cause = status === 'expired' ? 'It has expired' : 'Money has arrived'
      throw new Refusal('conflict', `${cause}, so the sale was not cancelled.`)
    }
    const body = { reason: 'Cancelled at the point of sale' }
    const { refunds } = await api<InvoiceView>(request, 'cancelInvoice', { id, body })
    // Money came at that very moment, which the sale's own screen explains.
    if (refunds.length > 0) return { notice: '' }
  }
  return { notice: 'The sale is cancelled.', to: '/pos' }
}

export const saleScreen: Screen = {
  path: '/pos/:id',
  needs: 'merchant',
  async show({ context, readAs, id }) {
    const sale = await readSale(context, readAs.id, id)
    const { invoice } = sale
    const isSettled = invoice.status === 'paid' || hasEnded(invoice.status)
    return {
      title: 'Point of sale',
      body: (
        <div class="live-sale">
          <ConnectionWarnings id={id} />
          <div aria-live="polite">
            <SaleCard invoice={invoice} verdict={verdictOn(sale)} isSettled={isSettled} />
          </div>
          <p class="spread muted">
            <span data-when="live">Live</span>
            <span data-when="static">
              As of <Time at={sale.now} />. <Link to={`/pos/${id}`}>Check again</Link>
            </span>
            <Link to={`/invoices/${id}`}>View invoice</Link>
          </p>
          {!isSettled && (
            <noscript>
              <meta http-equiv="refresh" content={`${RELOAD_SECONDS}`} />
            </noscript>
          )}
        </div>
      ),
    }
  },
  actions: { cancel },
  permissions: { cancel: 'sell' },
}

/** The script shows the one that applies. */
function ConnectionWarnings({ id }: { id: string }): JSX.Element {
  return (
    <div role="alert">
      <div data-when="checking" class="callout attention">
        <strong>Checking for news…</strong>
      </div>
      <div data-when="lost" class="callout danger">
        <strong>No connection. This screen may be out of date.</strong>
        <span>It catches up by itself as soon as it reaches Tillwatch.</span>
      </div>
      <div data-when="signed-out" class="callout danger">
        <strong>You are signed out. This screen is out of date.</strong>
        <Link to={`/pos/${id}`}>Sign in again</Link>
      </div>
    </div>
  )
}

type CardProps = { invoice: InvoiceView; verdict: Verdict; isSettled: boolean }

/** The script replaces it only when `data-version` differs, so as not to close an open dialog. */
function SaleCard({ invoice, verdict, isSettled }: CardProps): JSX.Element {
  const { tone, icon, title, advice, notes, isAsking, canCancel } = verdict
  const version = hash('sha256', JSON.stringify([invoice.id, verdict]))
  return (
    <section
      class={`panel sale ${tone}`}
      data-version={version}
      data-settled={isSettled ? '' : undefined}
    >
      <div class="price">
        <Money amount={invoice.amount} unit={invoice.currency} />
        {invoice.description && <p class="muted">{invoice.description}</p>}
      </div>
      {isAsking ? (
        <QrCode text={invoice.checkoutUrl} label="QR code of the checkout" />
      ) : (
        <Icon name={icon} />
      )}
      <div class="verdict">
        <h2>{title}</h2>
        <p>{advice}</p>
      </div>
      {notes.map((note) => (
        <Callout tone="attention">{note}</Callout>
      ))}
      <div class="actions">
        {canCancel && (
          <ActionDialog
            action="cancel"
            needs="sell"
            label="Cancel sale"
            title="Cancel this sale?"
            explanation="First make sure that the customer has not sent anything."
            submit="Cancel it"
            tone="danger"
          />
        )}
        <Link class={isSettled ? 'button primary' : 'button'} to="/pos">
          New sale
        </Link>
      </div>
      {isAsking && <LocalLinkWarning />}
    </section>
  )
}
