import type { JSX } from 'hono/jsx/jsx-runtime'
import { type Branding, MAX_LOGO_BYTES } from '../../../services/accounts/branding.ts'
import { ActionForm } from '../../parts/action.tsx'
import { Panel } from '../../parts/blocks.tsx'
import { Checkbox, Field } from '../../parts/fields.tsx'
import type { Form } from '../../shell/form.ts'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'

const STANDARD_COLOR = '#3346d3'

export const saveBranding: Action = async (request, form) => {
  const color = form.data.has('noColor') ? null : form.text('color')
  await api(request, 'updateBranding', { body: { color, logo: await logo(form) } })
  return { notice: 'The branding is saved.' }
}

/** A file field that was left alone is sent as an empty file with no name. */
async function logo({ data }: Form): Promise<string | null | undefined> {
  const file = data.get('logo')
  if (file instanceof File && file.name)
    return Buffer.from(await file.arrayBuffer()).toString('base64')
  return data.has('noLogo') ? null : undefined
}

export function BrandingPanel(branding: Branding): JSX.Element {
  const { color, logoUrl } = branding
  return (
    <Panel title="Branding" hint="How the checkout looks to your customers.">
      <div class="halves">
        <ActionForm action="branding" submit="Save branding" hasFile>
          <Field name="color" type="color" label="Colour" value={color ?? STANDARD_COLOR} />
          {color && <Checkbox name="noColor" label="Use the standard colour" />}
          <Field
            name="logo"
            type="file"
            label="Logo"
            accept="image/png,image/jpeg,image/webp"
            hint={`A PNG, JPEG or WebP file of up to ${MAX_LOGO_BYTES / 1000} kB.`}
          />
          {logoUrl && <Checkbox name="noLogo" label="Remove the logo" />}
        </ActionForm>
        <Preview {...branding} />
      </div>
    </Panel>
  )
}

/** The colour is an SVG fill, because the content security policy allows no inline style. */
function Preview({ name, color, logoUrl }: Branding): JSX.Element {
  return (
    <figure class="preview" data-standard-color={STANDARD_COLOR}>
      <div>
        <p>
          <img src={logoUrl ? new URL(logoUrl).pathname : undefined} alt="Logo" hidden={!logoUrl} />
          <strong>{name}</strong>
        </p>
        <svg viewBox="0 0 240 92" aria-hidden="true">
          <path d="M4 6h90M4 26h200" />
          <rect y="52" width="240" height="40" rx="8" fill={color ?? STANDARD_COLOR} />
        </svg>
      </div>
      <figcaption class="muted">Preview</figcaption>
    </figure>
  )
}
