import type { JSX } from 'hono/jsx/jsx-runtime'
import { EVENT_TYPES } from '../../../core/events.ts'
import { Checkbox, Field } from '../../parts/fields.tsx'
import { words } from '../../parts/values.tsx'

const SUBJECTS = [...new Set(EVENT_TYPES.map((type) => type.replace(/\..*/, '')))]

export function EndpointFields(props: { url?: string; events: readonly string[] }): JSX.Element {
  const choice = (type: string, label: string): JSX.Element => (
    <Checkbox name="events" value={type} label={label} checked={props.events.includes(type)} />
  )
  return (
    <>
      <Field name="url" type="url" label="URL" value={props.url} maxlength={2000} required />
      <fieldset class="event-types">
        <legend>Events to send</legend>
        {choice('*', 'Every event')}
        {SUBJECTS.map((subject) => (
          <details>
            <summary>{words(subject)}</summary>
            {EVENT_TYPES.filter((type) => type.startsWith(`${subject}.`)).map((type) =>
              choice(type, type),
            )}
          </details>
        ))}
      </fieldset>
    </>
  )
}
