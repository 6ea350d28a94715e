import { currentZoneName } from '../../core/time-zone.ts'

/** While the merchant has chosen no time zone, offers the browser's own. */
export function suggestTimeZone(): void {
  const suggestion = document.querySelector<HTMLElement>('[data-zone-suggestion]')
  const select = suggestion?.closest('form')?.querySelector('select')
  if (!suggestion || !select) return
  const timeZone = currentZoneName(new Intl.DateTimeFormat().resolvedOptions().timeZone)
  if (timeZone === select.value) return

  const name = timeZone.replaceAll('_', ' ')
  suggestion.querySelector('strong')?.append(name)
  suggestion.querySelector('button')?.addEventListener('click', () => {
    // The browser may know the zone by another name than the list does.
    select.add(new Option(name, timeZone, false, true))
    select.form?.requestSubmit()
  })
  suggestion.hidden = false
}
