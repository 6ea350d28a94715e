import type { LinkTexts } from './en.ts'

export const de: LinkTexts = {
  headings: {
    namePrice: 'Wählen Sie Ihren Betrag',
    details: 'Ihre Angaben',
    ready: 'Es kann losgehen',
  },
  labels: {
    amount: 'Betrag',
    email: 'E-Mail-Adresse',
    name: 'Vor- und Nachname',
    line1: 'Straße und Hausnummer',
    line2: 'Adresszusatz',
    postalCode: 'Postleitzahl',
    city: 'Ort',
    region: 'Region',
    country: 'Land',
  },
  optional: '(optional)',
  atLeast: (amount) => `Der Betrag muss mindestens ${amount} sein.`,
  submit: 'Weiter zur Zahlung',
  submitFree: 'Kostenlos erhalten',
  next: 'Die Zahlungsart wählen Sie auf der nächsten Seite.',
  free: 'Es ist nichts zu bezahlen.',
  hold: (time) => `Ein Stück ist dann ${time} lang für Sie reserviert.`,
  faults: {
    missing: 'Bitte füllen Sie dieses Feld aus.',
    tooLong: 'Hier sind höchstens 200 Zeichen möglich.',
    notEmail: 'Geben Sie eine E-Mail-Adresse wie name@example.com ein.',
    malformed: 'Geben Sie eine Zahl wie 25 oder 25,50 ein.',
    ambiguous: 'Das ist mehrdeutig. Schreiben Sie tausend als 1000 und Bruchteile als 1,25.',
    tooPrecise: 'Das sind mehr Nachkommastellen, als die Währung hat.',
    tooSmall: 'Der Betrag muss größer als null sein.',
    tooLarge: 'Dieser Betrag ist zu hoch.',
    notByCard:
      'Dieser Betrag lässt sich nicht mit Karte zahlen, und es gibt keine andere Zahlungsart.',
  },
  unpayable: (shop) =>
    `${shop} kann diese Zahlung gerade nicht annehmen. Es wurde nichts abgebucht. Bitte versuchen Sie es später erneut.`,
  wait: 'Bitte warten Sie',
  tooMany: (time) => `Es gab zu viele Anfragen. Versuchen Sie es in ${time} erneut.`,
  paused: (time) =>
    `Aus Ihrem Netzwerk wurde zu oft reserviert und nicht bezahlt. Versuchen Sie es in ${time} erneut.`,
  tryAgain: 'Erneut versuchen',
  off: (shop) => ['Nicht mehr verfügbar', `${shop} hat diesen Link abgeschaltet.`],
  soldOut: ['Ausverkauft', 'Es ist nichts mehr übrig.'],
  held: [
    'Zurzeit alles reserviert',
    'Andere bezahlen gerade die letzten Stücke. Versuchen Sie es in ein paar Minuten erneut, vielleicht wird eines frei.',
  ],
  yours: [
    'Ein Stück ist für Sie reserviert',
    'Sie haben diesen Kauf schon begonnen. Es gelten Ihre Angaben von vorhin.',
  ],
  missing: [
    'Zahlungslink nicht gefunden',
    'Prüfen Sie, ob der Link vollständig ist, oder bitten Sie den Shop um einen neuen.',
  ],
}
