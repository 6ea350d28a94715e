import type { JSX } from 'hono/jsx/jsx-runtime'
import { encode } from 'uqr'

/** Always dark on white, whatever the theme, because many scanners cannot read the reverse. */
export function QrCode({ text, label }: { text: string; label: string }): JSX.Element {
  const { data, size } = encode(text, { ecc: 'M', border: 4 })
  const rows = data.map((row, y) =>
    [...row.map(Number).join('').matchAll(/1+/g)]
      .map((run) => `M${run.index} ${y}h${run[0].length}v1h-${run[0].length}z`)
      .join(''),
  )
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label={label}>
      <rect width={size} height={size} fill="#fff" />
      <path d={rows.join('')} fill="#000" shape-rendering="crispEdges" />
    </svg>
  )
}

/** The same code as an SVG file, which stays sharp at any size. */
export function qrCodeFile(text: string): string {
  const attributes = 'xmlns="http://www.w3.org/2000/svg" width="1024" height="1024"'
  return String(<QrCode text={text} label={text} />).replace('class="qr"', attributes)
}
