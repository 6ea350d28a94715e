const MAX_WHOLE_DIGITS = 12

/** Has the keys type into the amount. A keyboard types into it too, wherever the focus is. */
export function runKeypad(keypad: HTMLElement): void {
  const [amount, currency] = [keypad.querySelector('input'), keypad.querySelector('select')]
  const point = keypad.querySelector<HTMLButtonElement>('[value="."]')
  if (!amount || !currency || !point) return
  const placesByCurrency: Record<string, number> = JSON.parse(keypad.dataset.places ?? '{}')
  const places = (): number => placesByCurrency[currency.value] ?? 0
  const show = (text: string): void => {
    amount.value = text
    point.disabled = places() === 0
    amount.style.setProperty('--length', `${text.length}`)
  }

  for (const key of keypad.querySelectorAll('button')) {
    // The focus stays in the field, so that Enter charges and does not repeat the last key.
    key.addEventListener('mousedown', (event) => event.preventDefault())
    key.addEventListener('click', () => show(pressed(amount.value, key.value, places())))
  }
  amount.addEventListener('input', () => show(amount.value))
  // Cutting digits off would charge an amount that nobody typed.
  currency.addEventListener('change', () => show(fits(amount.value, places()) ? amount.value : ''))
  document.addEventListener('keydown', ({ key, target }) => {
    const isInField = target instanceof HTMLInputElement
    if (!isInField && /^([\d.,]|Backspace)$/.test(key)) amount.focus()
  })
  // A page that the Back button restores has a form that is spent.
  addEventListener('pageshow', ({ persisted }) => persisted && location.reload())

  // A phone's own keyboard would cover the keys.
  amount.inputMode = 'none'
  amount.focus({ preventScroll: true })
  show(amount.value)
  keypad.classList.add('is-ready')
}

function pressed(text: string, key: string, places: number): string {
  if (key === 'delete') return text.slice(0, -1)
  const next = key === '.' ? `${text || '0'}.` : `${text === '0' ? '' : text}${key}`
  return fits(next, places) ? next : text
}

function fits(text: string, places: number): boolean {
  const fraction = places > 0 ? `([.,]\\d{0,${places}})?` : ''
  return new RegExp(`^\\d{0,${MAX_WHOLE_DIGITS}}${fraction}$`).test(text)
}
