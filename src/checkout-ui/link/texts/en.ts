const pair = (heading: string, message: string): [string, string] => [heading, message]

export const en = {
  headings: {
    namePrice: 'Choose your amount',
    details: 'Your details',
    ready: 'Ready when you are',
  },
  labels: {
    amount: 'Amount',
    email: 'E-mail address',
    name: 'Full name',
    line1: 'Street address',
    line2: 'Apartment or floor',
    postalCode: 'Postal code',
    city: 'City',
    region: 'State or region',
    country: 'Country',
  },
  optional: '(optional)',
  atLeast: (amount: string): string => `The amount must be at least ${amount}.`,
  submit: 'Continue to payment',
  submitFree: 'Get it for free',
  next: 'You choose how to pay on the next page.',
  free: 'There is nothing to pay.',
  hold: (time: string): string => `One is then held for you for ${time}.`,
  faults: {
    missing: 'Please fill this in.',
    tooLong: 'This can have at most 200 characters.',
    notEmail: 'Enter an e-mail address such as name@example.com.',
    malformed: 'Enter a number, such as 25 or 25.50.',
    ambiguous: 'This could be read in two ways. Write a thousand as 1000, and a fraction as 1.25.',
    tooPrecise: 'This has more decimal places than the currency.',
    tooSmall: 'The amount must be more than zero.',
    tooLarge: 'This amount is too large.',
    notByCard: 'This amount cannot be paid by card, and there is no other way to pay.',
  },
  unpayable: (shop: string): string =>
    `${shop} cannot take this payment right now. Nothing has been charged. Please try again later.`,
  wait: 'Please wait',
  tooMany: (time: string): string => `There have been too many requests. Try again in ${time}.`,
  paused: (time: string): string =>
    `Too many items were held from your network and not paid for. Try again in ${time}.`,
  tryAgain: 'Try again',
  off: (shop: string): [string, string] =>
    pair('No longer available', `${shop} has switched this link off.`),
  soldOut: pair('Sold out', 'There are none left.'),
  held: pair(
    'All held for now',
    'Other buyers are paying for the last ones. Try again in a few minutes, in case one comes free.',
  ),
  yours: pair(
    'One is held for you',
    'You have started this purchase already. It keeps the details that you gave then.',
  ),
  missing: pair(
    'Payment link not found',
    'Check that the link is complete, or ask the shop for a new one.',
  ),
}

export type LinkTexts = typeof en
