import type { Language } from '../../../core/locale.ts'
import type { I18n } from '../../i18n.ts'
import { de } from './de.ts'
import { en, type LinkTexts } from './en.ts'
import { es } from './es.ts'
import { fr } from './fr.ts'
import { pt } from './pt.ts'

const TEXTS: Record<Language, LinkTexts> = { en, es, de, fr, pt }

export function linkTexts({ locale }: I18n): LinkTexts {
  return TEXTS[locale.language]
}
