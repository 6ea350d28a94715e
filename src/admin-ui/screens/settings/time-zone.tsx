import type { JSX } from 'hono/jsx/jsx-runtime'
import { currentZoneName } from '../../../core/time-zone.ts'
import { Panel } from '../../parts/blocks.tsx'
import { Select } from '../../parts/fields.tsx'
import { zoneName } from '../../parts/values.tsx'
import { api } from '../../shell/request.ts'
import type { Action } from '../../shell/screen.ts'
import { SettingsForm } from './form.tsx'

const ZONES = Intl.supportedValuesOf('timeZone').map(currentZoneName)

export const saveTimeZone: Action = async (request, form) => {
  const timeZone = form.text('timeZone') ?? ''
  await api(request, 'updateMerchant', { body: { timeZone } })
  return { notice: `Dates and times are now in ${zoneName(timeZone)}.` }
}

export function TimeZonePanel({ chosen }: { chosen: string | null }): JSX.Element {
  const zone = chosen ?? 'UTC'
  // The API takes other names too, and the one that is saved must stay selected.
  const zones = ['UTC', ...[...ZONES, zone].sort()]
  const options = Object.fromEntries(zones.map((name) => [name, zoneName(name)]))
  return (
    <Panel title="Time zone" hint="For every time, day and month in the dashboard.">
      <SettingsForm action="timeZone" submit="Save time zone" saved={{ Zone: zoneName(zone) }}>
        <Select name="timeZone" label="Time zone" options={options} value={zone} />
        {chosen === null && (
          <p class="actions" data-zone-suggestion hidden>
            <span>
              This device is in <strong />.
            </span>{' '}
            <button type="button">Use this zone</button>
          </p>
        )}
      </SettingsForm>
    </Panel>
  )
}
