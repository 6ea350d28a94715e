/** What was typed into a search box, as tests of the values that it could mean. */
export type SearchText = {
  /** Whether it is a part of this text, whatever the case and the accents. */
  isIn(text: string | null): boolean
  /** Whether it is this id, address or hash, shortened as the lists show it. */
  shortens(value: string | null): boolean
  /** Whether it could shorten an id with this prefix, such as `inv`. */
  mayBeId(prefix: string): boolean
  mayBeHex: boolean
  /** What it would be the two ends of. */
  ends: Ends | undefined
}

type Ends = { head: string; tail: string }

export function readSearchText(typed: string): SearchText {
  const part = fold(typed) || typed
  const ends = endsOf(typed.toLowerCase())
  return {
    isIn: (text) => text !== null && fold(text).includes(part),
    shortens: (value) => !!ends && !!value?.endsWith(ends.tail) && value.startsWith(ends.head),
    // Ids have none of the letters i, l, o and u, which rules out most words.
    mayBeId: (prefix) =>
      !!ends && ['', `${prefix}_`].includes(ends.head) && !/[ilou]/.test(ends.tail),
    mayBeHex: !!ends && /^(0x[\da-f]*)?$/.test(ends.head) && /^[\da-f]*$/.test(ends.tail),
    ends,
  }
}

/** @example endsOf('inv_…x3k9q2') // { head: 'inv_', tail: 'x3k9q2' } */
function endsOf(text: string): Ends | undefined {
  const [, head = '', tail] =
    /^([a-z]+_|0x[\da-f]*)? *(?:…|\.{2,3}) *([\da-z]{4,})$/.exec(text) ?? []
  if (tail) return { head, tail }
  const [, start] = /^(0x[\da-f]{6,})(?:…|\.{2,3})?$/.exec(text) ?? []
  if (start) return { head: start, tail: '' }
  return /^[\da-z]{6,}$/.test(text) ? { head: '', tail: text } : undefined
}

/**
 * Neither database can do this: SQLite knows the case of ASCII only, and PostgreSQL follows its
 * locale. Going down and then up makes "ß" and "ẞ" into "SS", and both sigmas into one.
 */
function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toUpperCase()
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .toUpperCase()
}
