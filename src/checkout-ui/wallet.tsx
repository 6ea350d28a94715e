import type { JSX } from 'hono/jsx/jsx-runtime'
import { walletChain } from '../core/evm.ts'
import type { PaymentOptionView } from '../services/payments/records/present-invoice.ts'
import type { SeenTransfer, WalletOffer } from './browser/offer.ts'
import { Icon } from './icons.tsx'
import { shownTransfers, type View } from './view.ts'

/** Hidden until the script finds a wallet and adds its button. */
export function Wallets(props: View & { option: PaymentOptionView }): JSX.Element | null {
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
