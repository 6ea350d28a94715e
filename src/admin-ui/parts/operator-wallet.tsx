import type { JSX } from 'hono/jsx/jsx-runtime'
import { QrCode } from '../../checkout-ui/qr-code.tsx'
import type { Chain } from '../../core/chain.ts'
import type { Sum } from '../../services/back-office/dashboard/evm/operator-funds.ts'
import { Callout } from './blocks.tsx'
import { usePage } from './page-context.ts'
import { Copyable, grouped } from './values.tsx'

/** @example inWords([{ amount: '1200', unit: 'USDC' }, { amount: '1', unit: 'ETH' }]) // '1,200 USDC and 1 ETH' */
export function inWords(sums: readonly Sum[]): string {
  return sums.map(({ amount, unit }) => `${grouped(amount)} ${unit}`).join(' and ')
}

/** The code holds the bare address, which every wallet and exchange can scan. */
export function OperatorAddress({ address }: { address: string }): JSX.Element {
  return (
    <div class="address">
      <QrCode text={address} label="QR code of the operator wallet's address" />
      <Copyable value={address} label="Operator wallet's address" />
    </div>
  )
}

type TopUpProps = { sums: readonly Sum[]; chain: Chain; address: string; why: string }

export function TopUp({ sums, chain, address, why }: TopUpProps): JSX.Element {
  const { href, path } = usePage()
  return (
    <Callout tone="attention">
      <strong>
        First send {inWords(sums)} on {chain.name} to the operator wallet.
      </strong>
      <p>{why}</p>
      <OperatorAddress address={address} />
      <div class="buttons">
        <a class="button" href={href(path)}>
          Check again
        </a>
      </div>
    </Callout>
  )
}

export function HowToGetOperator(): JSX.Element {
  return (
    <>
      To make one, run <code class="command">tillwatch operator create</code> on the server, and
      restart Tillwatch.
    </>
  )
}
