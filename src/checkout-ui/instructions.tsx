import type { JSX } from 'hono/jsx/jsx-runtime'
import { MINUTE_MS } from '../core/time.ts'
import type { PaymentOptionView } from '../services/payments/records/present-invoice.ts'
import { formatCountdown } from './browser/countdown.ts'
import { CardStep } from './card.tsx'
import { CryptoStep, SentNotice } from './crypto.tsx'
import { CoinIcon, Icon } from './icons.tsx'
import { choiceOf, chosenOption, linkTo, networkOf, showsCard, type View } from './view.ts'

/** Nothing is `chosen` when a card is. */
type Props = View & { chosen: PaymentOptionView | undefined }

/** How to pay, and by when. */
export function Instructions(view: View): JSX.Element {
  const { paymentOptions } = view.checkout.invoice
  const chosen = showsCard(view) ? undefined : chosenOption(paymentOptions, view.choice)
  return (
    <>
      <SentNotice {...view} />
      <section class="instructions" id="instructions">
        <Countdown {...view} chosen={chosen} />
        <Assets {...view} chosen={chosen} />
        <Networks {...view} chosen={chosen} />
        {chosen ? <CryptoStep {...view} option={chosen} /> : <CardStep {...view} />}
      </section>
    </>
  )
}

/** The time to pay. An amount that follows the market can end well before that, and then says so. */
function Countdown({ checkout, i18n: { text }, chosen }: Props): JSX.Element | null {
  const { validUntil, deadline, now, invoice, chains } = checkout
  const asset = chains
    .get(chosen?.chain ?? '')
    ?.assets.find(({ symbol }) => symbol === chosen?.asset)
  const canMove = chosen !== undefined && asset?.peg !== invoice.currency
  const isQuote =
    deadline === undefined
      ? chosen !== undefined
      : canMove && validUntil !== undefined && deadline - validUntil > MINUTE_MS
  const end = isQuote ? validUntil : deadline
  if (end === undefined) return null
  return (
    <p class="countdown">
      <Icon name="clock" />
      {isQuote ? text.checkout.holdsFor : text.checkout.timeLeft}{' '}
      <span role="timer" data-remaining-ms={end - now}>
        {formatCountdown(end - now)}
      </span>
    </p>
  )
}

function Assets({ checkout, i18n: { text }, chosen }: Props): JSX.Element | null {
  const options = checkout.invoice.paymentOptions
  const tiles = [...new Set(options.map(({ asset }) => asset))].flatMap((name) => {
    const ways = options.filter(({ asset }) => asset === name)
    // Changing the asset keeps the network where it can.
    const way = ways.find(({ chain }) => chain === chosen?.chain) ?? ways[0]
    if (!way) return []
    const detail = ways.length > 1 ? text.checkout.networks(ways.length) : networkOf(checkout, way)
    return { pay: choiceOf(way), name, detail, icon: <CoinIcon symbol={name} /> }
  })
  const { name, detail } = text.card
  if (checkout.card) tiles.push({ pay: 'card', name, detail, icon: <Icon name="card" /> })
  if (tiles.length < 2) return null
  const current = chosen ? choiceOf(chosen) : 'card'
  return (
    <nav class="options" aria-labelledby="pay-with">
      <h2 id="pay-with">{text.checkout.payWith}</h2>
      {tiles.map(({ pay, name, detail, icon }) => (
        <a href={linkTo(pay)} id={`option-${pay}`} aria-current={pay === current && 'true'}>
          {icon}
          <strong>{name}</strong> <span>{detail}</span>
        </a>
      ))}
    </nav>
  )
}

function Networks({ checkout, i18n: { text }, chosen }: Props): JSX.Element | null {
  const ways = checkout.invoice.paymentOptions.filter(({ asset }) => asset === chosen?.asset)
  if (ways.length < 2) return null
  return (
    <nav class="networks" aria-labelledby="networks">
      <h2 id="networks">{text.checkout.network}</h2>
      {ways.map((way) => (
        <a
          href={linkTo(choiceOf(way))}
          id={`network-${way.chain}`}
          aria-current={way === chosen && 'true'}
        >
          {way === chosen && <Icon name="check" />}
          {networkOf(checkout, way)}
        </a>
      ))}
    </nav>
  )
}
