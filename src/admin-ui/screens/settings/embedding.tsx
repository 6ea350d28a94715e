import type { JSX } from 'hono/jsx/jsx-runtime'
import { invalidField } from '../../../core/errors.ts'
import { Panel } from '../../parts/blocks.tsx'
import { TextArea } from '../../parts/fields.tsx'
import { isLoopback } from '../../parts/share.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { SettingsForm } from './form.tsx'

const QUOTED_LENGTH = 60

export const saveOrigins: Action = async (request, form) => {
  const lines = (form.text('allowedOrigins') ?? '').split('\n').map((line) => line.trim())
  const allowedOrigins = [...new Set(lines.filter(Boolean).map(originOf))]
  await api(request, 'updateMerchant', { body: { allowedOrigins } })
  return { notice: 'The sites are saved.' }
}

/** People paste the address of a page, or leave out `https://`. */
function originOf(line: string): string {
  const hasScheme = /^[a-z]+:\/\//i.test(line)
  const url = URL.parse(hasScheme ? line : `https://${line}`)
  const isSite = url && /^https?:\/\/[a-z\d.-]+(:\d+)?$/.test(url.origin) && !/\s/.test(line)
  if (isSite && !hasScheme && isLoopback(url.href)) return url.origin.replace('https', 'http')
  if (isSite && (hasScheme || url.hostname.includes('.'))) return url.origin
  const fault = line.includes('*')
    ? 'but each site must be named in full, with no *'
    : 'which is not the address of one site, such as https://shop.example'
  throw invalidField('allowedOrigins', `has "${line.slice(0, QUOTED_LENGTH)}", ${fault}`)
}

export function EmbeddingPanel({ origins }: { origins: readonly string[] }): JSX.Element {
  return (
    <Panel
      title="Checkout on your own site"
      hint="On these sites, a pay button opens the checkout over the page. No other site can embed it."
    >
      <SettingsForm
        action="origins"
        submit="Save sites"
        saved={{ Sites: origins.join(', ') || 'None' }}
      >
        <TextArea
          name="allowedOrigins"
          label="Sites that may embed the checkout"
          hint="One to a line. You can paste the address of any page. A site with www. and one without are two sites."
          placeholder="https://shop.example"
          value={origins.join('\n')}
        />
      </SettingsForm>
    </Panel>
  )
}
