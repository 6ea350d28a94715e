import type { JSX } from 'hono/jsx/jsx-runtime'
import { formatDecimal } from '../core/locale.ts'
import type { Reader } from './i18n.ts'

type Props = {
  reader: Reader
  value: string
  unit: string
  /** An amount that may be typed into a wallet has no thousands mark to take for a decimal point. */
  isToSend?: boolean
}

/**
 * The text is the plain decimal, and the style sheet draws the reader's marks over it. So what is
 * selected and copied is plain, with or without a script.
 */
export function Amount({ reader: { locale }, value, unit, isToSend }: Props): JSX.Element {
  const [whole = '', fraction] = value.split('.')
  const groups = (isToSend ? whole : formatDecimal(whole, locale)).split(/(\D+)/)
  const point = formatDecimal('0.0', locale).slice(1, -1)
  return (
    <>
      <data value={value}>
        {groups.map((part, index) => (index % 2 === 0 ? part : <span data-mark={part} />))}
        {fraction && (point === '.' ? point : <span data-mark={point}>.</span>)}
        {fraction}
      </data>{' '}
      <span class="unit">{unit}</span>
    </>
  )
}
