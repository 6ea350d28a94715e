import type { Child } from 'hono/jsx'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Permission } from '../../../core/permissions.ts'
import type { PricedUnswept } from '../../../services/back-office/dashboard/payout-costs.ts'
import type { SetUpProgress } from '../../../services/back-office/dashboard/set-up.ts'
import type { AppContext } from '../../../services/rails/all.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Icon } from '../../parts/icon.tsx'
import { HowToGetOperator } from '../../parts/operator-wallet.tsx'
import { Restricted } from '../../parts/restricted.tsx'
import { isLoopback } from '../../parts/share.tsx'
import { Link } from '../../parts/values.tsx'

type Step = {
  title: string
  isDone: boolean
  how: Child
  link?: { label: string; to: string; needs: Permission }
}

/** Someone who sells without links, or moves money without an operator wallet, needs neither. */
export function stepsOf(
  context: AppContext,
  { hasMerchant, hasTimeZone, hasLink, hasSale, hasPayout }: SetUpProgress,
  networks: readonly PricedUnswept[],
): Step[] {
  const takesCrypto = networks.length > 0
  const steps: (Step | false)[] = [
    !hasMerchant && {
      title: 'Create your shop',
      isDone: false,
      how: (
        <>
          Run <code class="command">tillwatch merchant create</code> on the server.
        </>
      ),
    },
    {
      title: 'Give the server a public address',
      isDone: !isLoopback(context.publicUrl),
      how: (
        <>
          Links now work only on the computer that runs Tillwatch. Set{' '}
          <code class="command">server.publicUrl</code> in the configuration file to the address
          that customers can reach, and restart Tillwatch.
        </>
      ),
    },
    {
      title: 'Choose your time zone',
      isDone: hasTimeZone,
      how: 'It decides when your day starts. Until then, times are in UTC.',
      link: { label: 'Open settings', to: '/settings', needs: 'manage' },
    },
    takesCrypto && !hasPayout && operatorStep(context, networks),
    (hasLink || !hasSale) && {
      title: 'Create a payment link',
      isDone: hasLink,
      how: 'Share it or print its QR code. Any number of customers can pay through it.',
      link: { label: 'Create a link', to: '/links/new', needs: 'sell' },
    },
    {
      title: 'Make your first sale',
      isDone: hasSale,
      how: 'Send your link to a customer, or try it yourself with a small amount.',
      link: hasLink ? { label: 'See your links', to: '/links', needs: 'look' } : undefined,
    },
    takesCrypto && {
      title: 'Make your first payout',
      isDone: hasPayout,
      how: 'After a crypto sale, move the money to your wallet.',
      link: hasSale ? { label: 'Open payouts', to: '/funds', needs: 'look' } : undefined,
    },
  ]
  return steps.filter((step) => step !== false)
}

function operatorStep({ operator }: AppContext, networks: readonly PricedUnswept[]): Step {
  if (!operator.wallet) {
    return {
      title: 'Make an operator wallet',
      isDone: false,
      how: (
        <>
          It pays the network fees, so that a payout takes one press. <HowToGetOperator /> You can
          skip this, and use a wallet app each time.
        </>
      ),
    }
  }
  const coins = networks.map(({ chain }) => `${chain.coinSymbol} on ${chain.name}`).join(', or ')
  const isUnknown = networks.some(({ gasWei }) => gasWei === undefined)
  return {
    title: 'Add gas to the operator wallet',
    isDone: networks.some(({ gasWei }) => gasWei) && !networks.some(({ topUp }) => topUp),
    how: `Gas is the coin that pays the network fees. Send the wallet a little ${coins}.${isUnknown ? ' Its balance is not known right now.' : ''}`,
    link: { label: 'Show its address', to: '/funds', needs: 'look' },
  }
}

export function SetUpList({ steps }: { steps: readonly Step[] }): JSX.Element {
  const done = steps.filter(({ isDone }) => isDone).length
  return (
    <Panel
      title="Set up your shop"
      actions={
        <span class="muted">
          {done} of {steps.length} done
        </span>
      }
    >
      <ol class="checklist">
        {steps.map(({ title, isDone, how, link }) => (
          <li class={isDone ? 'done' : undefined}>
            <span role="img" aria-label={isDone ? 'Done' : 'To do'}>
              <Icon name={isDone ? 'check' : 'todo'} />
            </span>
            <div>
              <strong>{title}</strong>
              {!isDone && <p class="muted">{how}</p>}
            </div>
            {!isDone && link && (
              <Restricted needs={link.needs} label={link.label}>
                <Link class="button" to={link.to}>
                  {link.label}
                </Link>
              </Restricted>
            )}
          </li>
        ))}
      </ol>
    </Panel>
  )
}
