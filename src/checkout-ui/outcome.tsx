import type { JSX } from 'hono/jsx/jsx-runtime'
import { wasCharged } from '../core/card/machine.ts'
import type { TransferView } from '../services/payments/records/present-invoice.ts'
import { CardBadge } from './card.tsx'
import { CoinIcon, Icon } from './icons.tsx'
import { Amount, Row } from './parts.tsx'
import { networkOf, shownTransfers, type View } from './view.ts'

/** What has been paid so far. */
export function Outcome(view: View): JSX.Element {
  const { invoice, branding } = view.checkout
  const { id, paidAt, cancelUrl } = invoice
  return (
    <div id="outcome" data-region>
      <Transfers {...view} />
      {!paidAt && cancelUrl && (
        <p class="way-back">
          <a id="way-back" href={cancelUrl}>
            {view.i18n.text.returnTo(branding.name)}
          </a>
        </p>
      )}
      {paidAt ? (
        <Receipt {...view} />
      ) : (
        <p class="reference">
          {view.i18n.text.receipt.invoice} <span class="code">{id}</span>
        </p>
      )}
    </div>
  )
}

function Receipt({ checkout: { invoice, branding }, i18n }: View): JSX.Element {
  const { receipt, sums, returnTo } = i18n.text
  return (
    <section class="receipt">
      <h2>{receipt.heading}</h2>
      <dl class="rows">
        <Row label={receipt.paidTo}>{branding.name}</Row>
        <Row label={receipt.paid}>
          <Amount i18n={i18n} value={invoice.amountReceived} unit={invoice.currency} />
        </Row>
        {Number(invoice.amountRefunded) > 0 && (
          <Row label={sums.refunded}>{i18n.money(invoice.amountRefunded, invoice.currency)}</Row>
        )}
        <Row label={receipt.date}>{i18n.dateTime(invoice.paidAt ?? '')}</Row>
        <Row label={receipt.invoice}>
          <span class="code">{invoice.id}</span>
        </Row>
      </dl>
      {invoice.status === 'paid' && invoice.successUrl && (
        <a class="button" href={invoice.successUrl}>
          {returnTo(branding.name)}
        </a>
      )}
      <button type="button" class="button quiet" id="print" hidden>
        <Icon name="print" />
        {receipt.print}
      </button>
    </section>
  )
}

type TransferProps = View & { transfer: TransferView }

function Transfers(view: View): JSX.Element | null {
  const { i18n } = view
  const { cardPayment, amountFromBalance, currency } = view.checkout.invoice
  const words = i18n.text.payments
  const transfers = shownTransfers(view)
  const card = cardPayment && wasCharged(cardPayment.status) ? cardPayment : undefined
  const usesBalance = Number(amountFromBalance) > 0
  if (transfers.length === 0 && !card && !usesBalance) return null
  return (
    <section class="transfers payments">
      <h2>{words.heading}</h2>
      <ul>
        {usesBalance && (
          <li>
            <Icon name="wallet" />
            <span class="amount">{i18n.money(amountFromBalance, currency)}</span>
            <span class="depth">{words.fromBalance}</span>
          </li>
        )}
        {transfers.map((transfer) => (
          <Transfer {...view} transfer={transfer} />
        ))}
        {card && (
          <li>
            <Icon name="card" />
            <span class="amount">{words.byCard(i18n.money(card.amount, card.currency))}</span>
            <CardBadge i18n={i18n} payment={card} />
          </li>
        )}
      </ul>
    </section>
  )
}

function Transfer(props: TransferProps): JSX.Element {
  const { checkout, i18n, transfer } = props
  const { txHash, explorerUrl, blockNumber } = transfer
  // The middle of a hash is left out on a screen, and printed on paper.
  const name = txHash ? (
    <>
      {txHash.slice(0, 10)}
      <span class="middle">
        <span>{txHash.slice(10, -6)}</span>
      </span>
      {txHash.slice(-6)}
    </>
  ) : (
    i18n.text.payments.block(blockNumber)
  )
  return (
    <li class={transfer.status}>
      <CoinIcon symbol={transfer.asset} />
      <span class="amount">
        <Amount i18n={i18n} value={transfer.amount} unit={transfer.asset} />
      </span>
      <Depth {...props} />
      <span class="origin">
        {networkOf(checkout, transfer)} ·{' '}
        {explorerUrl ? (
          <a class="code" href={explorerUrl} target="_blank" rel="noreferrer">
            {name}
          </a>
        ) : (
          <span class="code">{name}</span>
        )}
      </span>
    </li>
  )
}

function Depth({ checkout, i18n, transfer }: TransferProps): JSX.Element {
  const { status, confirmations, chain } = transfer
  const words = i18n.text.payments
  const needed = checkout.chains.get(chain)?.confirmations
  if (status === 'reorged') return <span class="badge yellow">{words.undone}</span>
  if (status === 'confirmed') return <span class="badge green">{words.confirmed}</span>
  if (typeof needed !== 'number') return <span class="depth">{words.soFar(confirmations)}</span>
  const depth = words.depth(confirmations, needed)
  return (
    <>
      <span class="depth">{depth}</span>
      <progress value={confirmations} max={needed} aria-label={depth} />
    </>
  )
}
