export type Product = { id: string; name: string; about: string; price: string }

export const PRODUCTS: readonly Product[] = [
  { id: 'beans', name: 'Coffee beans', about: '250 g, roasted this week', price: '10.00' },
  { id: 'mug', name: 'Stoneware mug', about: '350 ml, glazed blue', price: '18.50' },
  { id: 'grinder', name: 'Hand grinder', about: 'Steel burrs, 30 steps', price: '64.00' },
]

export const TOP_UP = { name: 'Balance top-up', price: '25.00' }

export const REPORT = { name: 'Tasting report', price: '12.00' }

/** A trial is of the first. */
export const PLANS = [
  { name: 'Pro', role: 'PRO', centsAMonth: 900 },
  { name: 'Expert', role: 'EXPERT', centsAMonth: 2900 },
] as const

export const BRANDING = {
  color: '#7a4520',
  /** A white cup on that colour: a PNG of 96 by 96 pixels. */
  logo: [
    'iVBORw0KGgoAAAANSUhEUgAAAGAAAABgCAIAAABt+uBvAAABdUlEQVR42u3ay42DMBAAUEpJM1sDhXDbJiiAG3VwzzUN',
    'pBZW2khRlE2WSAz+6Vlz44Ke7PF47O776yT+iQ4BIECAAAECBAiQAAQIECBAgAABEoAA1QE0Df36O6ahj/3aCND6MGK/',
    'AgIECBAgQIAAAQIECBAgh1XtDgEIECBAbQKtWQegbaBlHpd5BPTRuF7OsYVla0B3JkDbI2QqtQwUksKrB7pl6FscsdZa',
    '2+b/Mu1caA3WQU9GOydRm4ViYCZqE+hpEgHaANpTZwMCZIlJ0pVv8y9L2GRldAWFYkagOo4aJZ9XS+lJ551Epbc7Hq+J',
    'NcxKmUTLPF4v5zparvd4+ccJJkjpTfv0Cy3le4/gi8MERolfw8TfrE5Df9BaC88vOa+ew3P2cVkm2938NPQhTMs8Znxk',
    'luLxwrtzwCdnCK87PH8BBCjDjl5OHdBVcbbIckwNAGq1B2QGyUF2Mds8IECAAAlAgAABAgQIECBAAhAgQIAKjB+BlxFR',
    'N3SVCgAAAABJRU5ErkJggg==',
  ].join(''),
}
