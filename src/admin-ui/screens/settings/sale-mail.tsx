import type { JSX } from 'hono/jsx/jsx-runtime'
import { Callout, Panel } from '../../parts/blocks.tsx'
import { Field } from '../../parts/fields.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { SettingsForm } from './form.tsx'

export const saveSaleMail: Action = async (request, form) => {
  const saleEmail = form.text('saleEmail') ?? null
  await api(request, 'updateMerchant', { body: { saleEmail } })
  if (!saleEmail) return { notice: 'Nobody is mailed about sales.' }
  if (request.context.sendsMail) return { notice: `Each sale is now mailed to ${saleEmail}.` }
  return { notice: 'The address is saved. It will be mailed once this server can send mail.' }
}

type Props = { address: string | null; sendsMail: boolean }

export function SaleMailPanel({ address, sendsMail }: Props): JSX.Element {
  return (
    <Panel title="Mail me on each sale" hint="One message for each invoice that is paid.">
      {!sendsMail && (
        <Callout tone="attention">
          <strong>This server cannot send mail yet.</strong>
          <span>
            Add <code>smtp</code> to the configuration, with your mail server's <code>url</code> and
            a <code>from</code> address. Then restart Tillwatch.
          </span>
        </Callout>
      )}
      <SettingsForm action="saleMail" submit="Save address" saved={{ To: address ?? 'Nobody' }}>
        <Field
          name="saleEmail"
          label="E-mail address"
          hint="Leave it blank to get no mail."
          type="email"
          value={address ?? undefined}
          maxlength={254}
        />
      </SettingsForm>
    </Panel>
  )
}
