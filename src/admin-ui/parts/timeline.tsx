import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundStatus } from '../../core/refund.ts'
import type { Step, TimelineEntry } from '../../services/back-office/dashboard/timeline.ts'
import type { TransferView } from '../../services/payments/records/present-invoice.ts'
import { Panel } from './blocks.tsx'
import { ChainName, TxLink } from './chain.tsx'
import { KIND_LABELS, MEANINGS, toneOf } from './exceptions.ts'
import { Icon, type IconName } from './icon.tsx'
import { usePage } from './page-context.ts'
import { RefundBadge } from './refund-badge.tsx'
import { Cause } from './trouble.tsx'
import { Badge, grouped, Link, Short, Time, type Tone, zoneName } from './values.tsx'

type Entry = { icon: IconName; tone?: Tone; title: Child; detail: Child }

export function Timeline({ moments }: { moments: readonly TimelineEntry[] }): JSX.Element {
  const { timeZone } = usePage()
  return (
    <Panel title="Timeline" hint={timeZone !== 'UTC' && `Times are in ${zoneName(timeZone)}.`}>
      <ol class="timeline">
        {moments.map((moment) => {
          const { icon, tone = 'neutral', title, detail } = entryOf(moment)
          return (
            <li class={tone}>
              <Icon name={icon} />
              <div>
                <p>{title}</p>
                <small>{detail}</small>
              </div>
              <Time at={moment.at} />
            </li>
          )
        })}
      </ol>
    </Panel>
  )
}

function entryOf(moment: TimelineEntry): Entry {
  switch (moment.kind) {
    case 'transfer':
      return transferEntry(moment.transfer)
    case 'transition':
      return {
        icon: 'invoice',
        ...stepEntry('Invoice', <Badge status={moment.step.to} />, moment.step),
      }
    case 'refund': {
      const { id, assetAmount, asset } = moment.refund
      const name = (
        <Link to={`/refunds/${id}`}>
          Refund of {grouped(assetAmount)} {asset}
        </Link>
      )
      const badge = <RefundBadge status={moment.step.to as RefundStatus} />
      return { icon: 'refund', ...stepEntry(name, badge, moment.step) }
    }
    case 'exception':
      return exceptionEntry(moment)
    case 'webhook':
      return webhookEntry(moment)
  }
}

function stepEntry(
  subject: Child,
  badge: Child,
  { reason, actor, adminName }: Step,
): Omit<Entry, 'icon'> {
  return {
    title: (
      <>
        {subject} {badge}
      </>
    ),
    detail:
      actor === 'system' ? (
        <Cause text={reason} />
      ) : (
        `${reason} · by ${adminName ?? `the ${actor}`}`
      ),
  }
}

function transferEntry(transfer: TransferView): Entry {
  const { amount, asset, chain, status, txHash, from, counted, confirmations } = transfer
  return {
    icon: 'wallet',
    tone: status === 'reorged' ? 'danger' : 'success',
    title: (
      <>
        Received {grouped(amount)} {asset} <Badge status={status} />
      </>
    ),
    detail: (
      <>
        <ChainName id={chain} />
        {from && (
          <>
            {' '}
            · from <Short value={from} />
          </>
        )}
        {txHash && (
          <>
            {' '}
            · in <TxLink chain={chain} hash={txHash} />
          </>
        )}
        {status === 'confirming' &&
          ` · ${confirmations} ${confirmations === 1 ? 'confirmation' : 'confirmations'}`}
        {!counted && ' · not counted'}
      </>
    ),
  }
}

function exceptionEntry({
  exception,
  isEnd,
}: Extract<TimelineEntry, { kind: 'exception' }>): Entry {
  const { kind, resolution, reason } = exception
  return isEnd
    ? { icon: 'check', title: `${KIND_LABELS[kind]}: ${resolution}`, detail: reason }
    : { icon: 'alert', tone: toneOf(kind), title: KIND_LABELS[kind], detail: MEANINGS[kind] }
}

function webhookEntry({ attempt, type, url }: Extract<TimelineEntry, { kind: 'webhook' }>): Entry {
  const { succeeded, responseStatus, error, eventId } = attempt
  const answer = responseStatus === null ? error : `HTTP ${responseStatus}`
  return {
    icon: 'webhook',
    tone: succeeded ? 'neutral' : 'danger',
    title: (
      <>
        Webhook{' '}
        <Link to="/search" query={{ q: eventId }}>
          {type}
        </Link>{' '}
        {succeeded ? 'delivered' : 'failed'}
      </>
    ),
    detail: `${new URL(url).host} · attempt ${attempt.attempt} · ${answer}`,
  }
}
