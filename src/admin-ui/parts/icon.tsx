import type { JSX } from 'hono/jsx/jsx-runtime'

const RING = 'M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18'

/** Strokes on a 24 by 24 grid. */
const PATHS = {
  alert: `${RING}M12 7.5v5.5M12 16.5v.01`,
  audit: `${RING}M12 7v5l3 2`,
  brand: 'M6 7h12M12 7v11M16 14.5v.01',
  chain: 'M3 9h6v6H3zM15 9h6v6h-6zM9 12h6',
  chart: 'M4 4v16h16M8 15l4-5 3 3 5-6',
  check: `${RING}M8 12.5l3 3 5-6`,
  copy: 'M9 9h11v11H9zM15 5V4H4v11h1',
  customer: 'M12 4a4 4 0 1 0 0 8a4 4 0 0 0 0-8M4 20c1-6 15-6 16 0',
  export: 'M12 4v11M8 11l4 4 4-4M4 16v4h16v-4',
  home: 'M4 11l8-7 8 7v9h-5v-6H9v6H4z',
  keypad: 'M6 3h12v18H6zM9 7h6M9.5 12h.01M14.5 12h.01M9.5 16.5h.01M14.5 16.5h.01',
  link: 'M10 14l4-4M11 6.5l1.5-1.5a4.6 4.6 0 0 1 6.5 6.5L17.5 13M13 17.5L11.5 19A4.6 4.6 0 0 1 5 12.5L6.5 11',
  people:
    'M9 5a3.5 3.5 0 1 0 0 7a3.5 3.5 0 0 0 0-7M2.5 19c1-5 12-5 13 0M16 5.5a3.3 3.3 0 0 1 0 6M18.5 15.5c1.5.7 2.7 1.8 3 3.5',
  inbox: 'M3 13l3-8h12l3 8v6H3zM3 13h5l1 3h6l1-3h5',
  invoice: 'M6 3h12v18l-3-2-3 2-3-2-3 2zM9 8h6M9 12h6',
  key: 'M7 8a4 4 0 1 0 0 8a4 4 0 0 0 0-8M11 12h10v4M17 12v3',
  mail: 'M3 6h18v13H3zM3 7l9 7 9-7',
  menu: 'M4 7h16M4 12h16M4 17h16',
  order: 'M5 8h14l1 12H4zM9 11V7a3 3 0 0 1 6 0v4',
  refund: 'M8 5L4 9l4 4M4 9h11a5 5 0 0 1 0 10h-5',
  search: 'M10.5 4a6.5 6.5 0 1 0 0 13a6.5 6.5 0 0 0 0-13M15.5 15.5L20 20',
  share: 'M12 15V4M8 8l4-4 4 4M6 12H4v8h16v-8h-2',
  settings: 'M4 7h16M4 17h16M9 4v6M15 14v6',
  subscriber: 'M4 11V7h15M16 4l3 3-3 3M20 13v4H5M8 14l-3 3 3 3',
  todo: RING,
  wallet: 'M3 7h18v12H3zM3 7l13-3v3M16.5 13h.01',
  webhook: 'M13 3L5 14h6l-1 7 9-11h-6z',
}

export type IconName = keyof typeof PATHS

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  )
}
