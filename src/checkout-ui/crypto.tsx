import type { JSX } from 'hono/jsx/jsx-runtime'
import { encode } from 'uqr'
import type { PaymentOptionView } from '../services/payments/records/present-invoice.ts'
import { Icon } from './icons.tsx'
import { Amount, Row } from './parts.tsx'
import { choiceOf, linkTo, networkOf, type View } from './view.ts'
import { Wallets } from './wallet.tsx'

type Props = View & { option: PaymentOptionView }

export function CryptoStep(props: Props): JSX.Element {
  const { checkout, i18n, option } = props
  const words = i18n.text.checkout
  const network = networkOf(checkout, option)
  const { copy, copied } = words
  return (
    <div class="crypto-step">
      <Wallets {...props} />
      <p class="note with-icon network-note">
        <Icon name="alert" />
        <span>
          <strong>{words.sendOnly(option.asset, network)}</strong> {words.feeOnTop}
        </span>
      </p>
      <a class="button" id="open-wallet" href={option.uri}>
        <Icon name="wallet" />
        {words.openWallet}
      </a>
      <div class="slip">
        <dl class="fields">
          <Row label={words.amount}>
            <span data-field="amount">
              <Amount i18n={i18n} value={option.amount} unit={option.asset} isToSend />
            </span>
            <Copy id="amount" value={option.amount} label={copy.amount} done={copied} />
          </Row>
          <Row label={words.network}>
            <span data-field="network">{network}</span>
            {checkout.chains.get(option.chain)?.testnet && (
              <span class="badge yellow">{words.testnet}</span>
            )}
          </Row>
          <Row label={words.address}>
            <span class="code" data-field="address" translate="no">
              {option.address}
            </span>
            <Copy id="address" value={option.address} label={copy.address} done={copied} />
          </Row>
        </dl>
        <Scan {...props} />
      </div>
    </div>
  )
}

function Scan({ i18n, option, isAddressOnly }: Props): JSX.Element {
  const { qr } = i18n.text.checkout
  const words = isAddressOnly ? qr.address : qr.payment
  return (
    <div class="scan">
      <QrCode text={isAddressOnly ? option.address : option.uri} label={words.label} />
      <p>{words.caption}</p>
      <a id="switch-qr" href={linkTo(choiceOf(option), !isAddressOnly)}>
        {words.switch}
      </a>
    </div>
  )
}

type CopyProps = { id: string; value: string; label: string; done: string }

function Copy({ id, value, label, done }: CopyProps): JSX.Element {
  return (
    <button
      type="button"
      class="copy"
      id={`copy-${id}`}
      data-copy={value}
      data-done={done}
      aria-label={label}
      title={label}
      hidden
    >
      <Icon name="copy" />
      <Icon name="check" />
    </button>
  )
}

/** Always dark on white, whatever the theme, because many scanners cannot read the reverse. */
function QrCode({ text, label }: { text: string; label: string }): JSX.Element {
  const { data, size } = encode(text, { ecc: 'M', border: 4 })
  const rows = data.map((row, y) =>
    [...row.map(Number).join('').matchAll(/1+/g)]
      .map((run) => `M${run.index} ${y}h${run[0].length}v1h-${run[0].length}z`)
      .join(''),
  )
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={label}>
      <rect width={size} height={size} fill="#fff" />
      <path d={rows.join('')} fill="#000" shape-rendering="crispEdges" />
    </svg>
  )
}
