import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatMoney } from '../../core/currencies.ts'
import {
  type Faults,
  type FieldName,
  fieldsOf,
  MAX_FIELD_LENGTH,
  OPTIONAL_FIELDS,
  type Typed,
} from '../../services/payments/links/form.ts'
import type { Link } from '../../services/payments/links/links.ts'
import type { I18n } from '../i18n.ts'
import { linkTexts } from './texts/all.ts'

const ATTRIBUTES: Record<FieldName, JSX.IntrinsicElements['input']> = {
  // A number field would refuse `25,50` or `25.50`, depending on the browser's language.
  amount: { inputmode: 'decimal', autocomplete: 'off' },
  email: { type: 'email', autocomplete: 'email' },
  name: { autocomplete: 'name' },
  line1: { autocomplete: 'address-line1' },
  line2: { autocomplete: 'address-line2' },
  postalCode: { autocomplete: 'postal-code' },
  city: { autocomplete: 'address-level2' },
  region: { autocomplete: 'address-level1' },
  country: { autocomplete: 'country-name' },
}

/** `typed` and `faults` are those of a form that was refused. */
export type FieldsProps = { i18n: I18n; link: Link; typed?: Typed; faults?: Faults }

export function Fields(props: FieldsProps): JSX.Element {
  const names = fieldsOf(props.link)
  const firstFaulty = names.find((name) => props.faults?.[name])
  return (
    <>
      {names.map((name) => (
        <Field {...props} name={name} hasFocus={name === firstFaulty} />
      ))}
    </>
  )
}

function Field(props: FieldsProps & { name: FieldName; hasFocus: boolean }): JSX.Element {
  const { i18n, link, name, typed, faults, hasFocus } = props
  const words = linkTexts(i18n)
  const { currency, minAmountMinorUnits: least } = link
  const isOptional = OPTIONAL_FIELDS.includes(name)
  const fault = faults?.[name]
  const minimum =
    name === 'amount' && least
      ? words.atLeast(i18n.money(formatMoney(least, currency), currency))
      : ''
  const help = (fault !== 'tooSmall' || !minimum) && fault ? words.faults[fault] : minimum
  return (
    <div class={`entry entry-${name}`}>
      <label for={name}>
        {words.labels[name]}
        {name === 'amount' && ` (${currency})`}
        {isOptional && <span> {words.optional}</span>}
      </label>
      <input
        type="text"
        {...ATTRIBUTES[name]}
        id={name}
        name={name}
        value={typed?.[name]}
        maxlength={MAX_FIELD_LENGTH}
        required={!isOptional}
        autofocus={hasFocus}
        aria-invalid={fault && 'true'}
        aria-describedby={help ? `${name}-help` : undefined}
      />
      {help && (
        <p id={`${name}-help`} role={fault && 'alert'}>
          {help}
        </p>
      )}
    </div>
  )
}
