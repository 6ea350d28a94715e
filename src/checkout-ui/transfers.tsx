import type { JSX } from 'hono/jsx/jsx-runtime'
import { wasCharged } from '../core/card/machine.ts'
import type { TransferView } from '../services/payments/records/present-invoice.ts'
import { Amount } from './amount.tsx'
import { CardBadge } from './card.tsx'
import { CoinIcon, Icon } from './icons.tsx'
import { networkOf, type View } from './view.ts'

type Props = View & { transfer: TransferView }

/** Dust is left out: it is usually spam, sent to put an address in front of the customer. */
export function shownTransfers({ checkout }: View): TransferView[] {
  return checkout.invoice.transfers.filter(({ status }) => status !== 'ignored')
}

export function Transfers(view: View): JSX.Element | null {
  const { reader } = view
  const { cardPayment, amountFromBalance, currency } = view.checkout.invoice
  const words = reader.text.payments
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
            <span class="amount">{reader.money(amountFromBalance, currency)}</span>
            <span class="depth">{words.fromBalance}</span>
          </li>
        )}
        {transfers.map((transfer) => (
          <Transfer {...view} transfer={transfer} />
        ))}
        {card && (
          <li>
            <Icon name="card" />
            <span class="amount">{words.byCard(reader.money(card.amount, card.currency))}</span>
            <CardBadge reader={reader} payment={card} />
          </li>
        )}
      </ul>
    </section>
  )
}

function Transfer(props: Props): JSX.Element {
  const { checkout, reader, transfer } = props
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
    reader.text.payments.block(blockNumber)
  )
  return (
    <li class={transfer.status}>
      <CoinIcon symbol={transfer.asset} />
      <span class="amount">
        <Amount reader={reader} value={transfer.amount} unit={transfer.asset} />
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

function Depth({ checkout, reader, transfer }: Props): JSX.Element {
  const { status, confirmations, chain } = transfer
  const words = reader.text.payments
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
