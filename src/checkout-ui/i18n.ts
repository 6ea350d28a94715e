import { formatDecimal, type Language, type Locale } from '../core/locale.ts'
import { de } from './texts/de.ts'
import { en, type Texts } from './texts/en.ts'
import { es } from './texts/es.ts'
import { fr } from './texts/fr.ts'
import { pt } from './texts/pt.ts'

const TEXTS: Record<Language, Texts> = { en, es, de, fr, pt }

/** The words, numbers and dates of whoever is looking at a page. */
export type I18n = {
  locale: Locale
  text: Texts
  money(amount: string, unit: string): string
  date(time: string): string
  dateTime(time: string): string
  /** Such as `3 days`. */
  count(number: number, unit: string): string
}

export function i18nFor(locale: Locale): I18n {
  // The name of a month or a unit is a word, so it has to be in the page's language.
  const tag = locale.tag.split('-')[0] === locale.language ? locale.tag : locale.language
  // The server does not know the customer's time zone.
  const write = (time: string, options: Intl.DateTimeFormatOptions): string =>
    new Date(time).toLocaleString(tag, { ...options, timeZone: 'UTC' })
  const date = (time: string): string => write(time, { dateStyle: 'long' })
  return {
    locale,
    text: TEXTS[locale.language],
    money: (amount, unit) => `${formatDecimal(amount, locale)} ${unit}`,
    date,
    dateTime: (time) =>
      `${date(time)}, ${write(time, { timeStyle: 'short', hourCycle: 'h23' })} UTC`,
    count: (number, unit) =>
      number.toLocaleString(tag, { style: 'unit', unit, unitDisplay: 'long' }),
  }
}
