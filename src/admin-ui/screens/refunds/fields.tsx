import type { JSX } from 'hono/jsx/jsx-runtime'
import type { RefundSource } from '../../../services/back-office/dashboard/inbox.ts'
import { useChainName } from '../../parts/chain.tsx'
import { Field, Select } from '../../parts/fields.tsx'
import { grouped } from '../../parts/values.tsx'
import type { Form } from '../../shell/form.ts'

type Props = { sources: readonly RefundSource[] }

export function RefundFields({ sources, currency }: Props & { currency: string }): JSX.Element {
  return (
    <>
      <SourceField sources={sources} />
      <input type="hidden" name="currency" value={currency} />
      <Field
        name="amount"
        label={`Amount in ${currency}`}
        hint="Leave it blank to refund all that is left."
        inputmode="decimal"
      />
      {sources.some(({ isCrypto }) => isCrypto) && <DestinationField />}
    </>
  )
}

export function SourceField({ sources }: Props): JSX.Element {
  const options = sources.map(({ chain, asset, pick, amount }) => [
    `${chain} ${pick}`,
    `${grouped(amount)} ${asset} · ${useChainName(chain)}${pick === asset ? '' : ` · ${pick}`}`,
  ])
  return <Select name="asset" label="Payment to refund" options={Object.fromEntries(options)} />
}

export function DestinationField(): JSX.Element {
  return (
    <Field
      name="destination"
      label="Customer's wallet address"
      hint="If you do not have it, leave it blank. You get a link on which the customer enters it."
      placeholder="0x…"
      spellcheck={false}
      autocapitalize="none"
    />
  )
}

/** The fields of `RefundFields`, where one choice gives both the chain and the asset. */
export function refundRequest(form: Form): object {
  const [, chain, asset] = /^(\S+) (.+)$/.exec(form.text('asset') ?? '') ?? []
  const amount = form.amount('amount', form.text('currency') ?? '')
  return { ...form.pick('reason', 'destination', 'customerId'), amount, chain, asset }
}
