import type { JSX } from 'hono/jsx/jsx-runtime'
import { walletChain } from '../core/evm.ts'
import type { PaymentOptionView } from '../services/payments/records/present-invoice.ts'
import type { SeenTransfer, WalletOffer } from './browser/offer.ts'
import { Icon } from './icons.tsx'
import { Amount, Row } from './parts.tsx'
import { QrCode } from './qr-code.tsx'
import { choiceOf, linkTo, networkOf, shownTransfers, type View } from './view.ts'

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

/** Hidden until the script finds a wallet and adds its button. */
function Wallets(props: Props): JSX.Element | null {
  const { checkout, i18n, option } = props
  const chain = checkout.chains.get(option.chain)
  if (!chain) return null
  const words = i18n.text.wallet
  const offer: WalletOffer = {
    chain: walletChain(chain),
    token: option.tokenAddress,
    to: option.address,
    amountBaseUnits: option.amountBaseUnits,
    words: {
      named: words.payWith('{wallet}'),
      unnamed: words.payWithBrowser,
      asking: words.asking,
      rejected: words.rejected,
      pending: words.busy,
      'low-balance': words.lowBalance(i18n.money(option.amount, option.asset), chain.name),
      'no-gas': words.noGas(chain.coinSymbol, chain.name),
      'unknown-chain': words.unknownChain(chain.name),
      reverted: words.reverted,
      other: words.other,
    },
  }
  return (
    <div class="wallets" id="wallets" data-offer={JSON.stringify(offer)} hidden>
      <p class="divider">{words.orByHand}</p>
    </div>
  )
}

/** The script shows this in place of the instructions, until what a wallet sent has arrived. */
export function SentNotice(view: View): JSX.Element {
  const words = view.i18n.text.wallet
  const seen: SeenTransfer[] = shownTransfers(view).map(({ id, txHash, amountBaseUnits }) => ({
    id,
    txHash,
    amountBaseUnits,
  }))
  return (
    <section class="sent" id="sent" tabindex={-1} data-seen={JSON.stringify(seen)} hidden>
      <Icon name="spinner" />
      <p data-if-sent>
        <strong>{words.sent[0]}</strong> {words.sent[1]}
      </p>
      <p data-if-unsure>
        <strong>{words.unsure[0]}</strong> {words.unsure[1]}
      </p>
      <a href="?" target="_blank" rel="noreferrer" hidden>
        {words.follow}
      </a>
      <button type="button" id="pay-again">
        {words.payAgain}
      </button>
    </section>
  )
}
