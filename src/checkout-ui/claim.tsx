import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../core/refund.ts'
import type { Claim } from '../services/payments/refunds/claim.ts'
import { type Page, renderDocument } from './document.tsx'
import type { I18n } from './i18n.ts'
import { Icon } from './icons.tsx'
import { Amount, Brand, Row, Status, type StatusProps } from './parts.tsx'
import type { Texts } from './texts/en.ts'

const LOOKS: Record<RefundStatus, Omit<StatusProps, 'words'>> = {
  awaiting_destination: { tone: 'waiting', icon: 'undo' },
  awaiting_send: { tone: 'waiting' },
  sending: { tone: 'waiting' },
  completed: { tone: 'success' },
  failed: { tone: 'attention' },
  canceled: { tone: 'ended' },
}

/** What the customer typed, and what is wrong with it. */
export type Rejected = { address: string; problem: keyof Texts['claim']['problems'] }

type Props = { i18n: I18n; claim: Claim; rejected?: Rejected }

export function renderClaim(props: Props): Page {
  const { i18n, claim } = props
  const { refund, branding, network } = claim
  const words = i18n.text.claim
  return renderDocument(
    { i18n, branding, title: words.title(branding.name) },
    <>
      <header class="summary">
        <Brand branding={branding} />
        <p class="description">{words.subtitle(network)}</p>
        <p class="total">
          <Amount i18n={i18n} value={refund.assetAmount} unit={refund.asset} />
        </p>
      </header>
      <main>
        <Status {...LOOKS[refund.status]} words={words.statuses[refund.status]} />
        {refund.status === 'awaiting_destination' && <Form {...props} />}
        {refund.destination && <Details {...props} />}
        {(refund.status === 'awaiting_send' || refund.status === 'sending') && (
          <a class="button quiet" href="?">
            {words.checkAgain}
          </a>
        )}
      </main>
    </>,
  )
}

function Form({ i18n, claim: { refund, network }, rejected }: Props): JSX.Element {
  const words = i18n.text.claim
  return (
    <form class="claim" method="post">
      {rejected && (
        <p class="note danger" id="problem" role="alert">
          {words.problems[rejected.problem]}
        </p>
      )}
      <label>
        {words.address(network)}
        <input
          type="text"
          name="destination"
          value={rejected?.address}
          placeholder="0x…"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          aria-invalid={rejected && 'true'}
          aria-describedby={rejected && 'problem'}
          required
        />
      </label>
      <p class="note with-icon">
        <Icon name="alert" />
        {words.caution}
      </p>
      <label class="consent">
        <input type="checkbox" name="confirmed" required />
        {words.consent(refund.asset, network)}
      </label>
      <button class="button" type="submit">
        {words.submit}
      </button>
    </form>
  )
}

function Details({ i18n, claim: { refund, explorerUrl } }: Props): JSX.Element {
  const txHash = refund.status === 'completed' && refund.txHash
  return (
    <dl class="fields">
      <Row label={i18n.text.claim.to}>
        <span class="code">{refund.destination}</span>
      </Row>
      {txHash && (
        <Row label={i18n.text.claim.transaction}>
          <span class="code">
            {explorerUrl ? <a href={`${explorerUrl}/tx/${txHash}`}>{txHash}</a> : txHash}
          </span>
        </Row>
      )}
    </dl>
  )
}
