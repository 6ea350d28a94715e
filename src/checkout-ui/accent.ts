type Rgb = readonly number[]

const BLACK = [0, 0, 0]
const WHITE = [255, 255, 255]
/** Of the backgrounds in browser/styles, those that text is hardest to read on. */
const LIGHT_SURFACE = [232, 234, 240]
const DARK_SURFACE = [44, 50, 68]
const TEXT_CONTRAST = 4.6
const SHAPE_CONTRAST = 2
const STEPS = 50

/**
 * The style sheet that puts a merchant's colour, given as `#rrggbb`, on a page. Buttons keep the
 * colour itself. Links and outlines get the nearest shade of it that meets WCAG AA.
 */
export function accentStyle(color: string): string {
  const brand = [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16))
  const light = variables(readable(brand, BLACK, LIGHT_SURFACE), brand)
  const darkAccent = readable(brand, WHITE, DARK_SURFACE)
  const standsOut = contrast(brand, DARK_SURFACE) >= SHAPE_CONTRAST
  const dark = variables(darkAccent, standsOut ? brand : darkAccent)
  return `${light}@media screen and (prefers-color-scheme:dark){${dark}}`
}

function variables(accent: Rgb, button: Rgb): string {
  const pair = (name: string, fill: Rgb): string => {
    const ink = contrast(fill, WHITE) >= TEXT_CONTRAST ? WHITE : BLACK
    return `--${name}:${hex(fill)};--on-${name}:${hex(ink)}`
  }
  return `:root{${pair('accent', accent)};${pair('button', button)}}`
}

function readable(color: Rgb, towards: Rgb, surface: Rgb): Rgb {
  for (let step = 0; step < STEPS; step++) {
    const shade = color.map((from, i) =>
      Math.round(from + (((towards[i] ?? 0) - from) * step) / STEPS),
    )
    if (contrast(shade, surface) >= TEXT_CONTRAST) return shade
  }
  return towards
}

function contrast(a: Rgb, b: Rgb): number {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05)
  return Math.max(ratio, 1 / ratio)
}

function luminance(color: Rgb): number {
  const [red = 0, green = 0, blue = 0] = color
    .map((byte) => byte / 255)
    .map((part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4))
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue
}

function hex(color: Rgb): string {
  return `#${color.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`
}
