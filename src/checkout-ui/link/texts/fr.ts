import type { LinkTexts } from './en.ts'

export const fr: LinkTexts = {
  headings: {
    namePrice: 'Choisissez votre montant',
    details: 'Vos coordonnées',
    ready: 'Quand vous voulez',
  },
  labels: {
    amount: 'Montant',
    email: 'Adresse e-mail',
    name: 'Nom complet',
    line1: 'Numéro et rue',
    line2: 'Complément d’adresse',
    postalCode: 'Code postal',
    city: 'Ville',
    region: 'Région',
    country: 'Pays',
  },
  optional: '(facultatif)',
  atLeast: (amount) => `Le montant doit être d’au moins ${amount}.`,
  submit: 'Passer au paiement',
  submitFree: 'Obtenir gratuitement',
  next: 'Vous choisirez le moyen de paiement à la page suivante.',
  free: 'Il n’y a rien à payer.',
  hold: (time) => `Un exemplaire vous sera alors réservé pendant ${time}.`,
  faults: {
    missing: 'Veuillez remplir ce champ.',
    tooLong: 'Ce champ accepte 200 caractères au plus.',
    notEmail: 'Saisissez une adresse e-mail comme nom@example.com.',
    malformed: 'Saisissez un nombre, comme 25 ou 25,50.',
    ambiguous:
      'Cela peut se lire de deux façons. Écrivez 1000 pour mille, et 1,25 pour une fraction.',
    tooPrecise: 'Il y a plus de décimales que n’en a la devise.',
    tooSmall: 'Le montant doit être supérieur à zéro.',
    tooLarge: 'Ce montant est trop élevé.',
    notByCard:
      'Ce montant ne peut pas être payé par carte, et il n’y a pas d’autre moyen de paiement.',
  },
  unpayable: (shop) =>
    `${shop} ne peut pas accepter ce paiement pour le moment. Rien n’a été débité. Réessayez plus tard.`,
  wait: 'Veuillez patienter',
  tooMany: (time) => `Il y a eu trop de demandes. Réessayez dans ${time}.`,
  paused: (time) =>
    `Trop de réservations faites depuis votre réseau sont restées impayées. Réessayez dans ${time}.`,
  tryAgain: 'Réessayer',
  off: (shop) => ['Plus disponible', `${shop} a désactivé ce lien.`],
  soldOut: ['Épuisé', 'Il n’en reste plus.'],
  held: [
    'Tout est réservé pour le moment',
    'D’autres personnes paient les derniers exemplaires. Réessayez dans quelques minutes, au cas où l’un se libère.',
  ],
  yours: [
    'Un exemplaire vous est réservé',
    'Vous avez déjà commencé cet achat. Il conserve les informations données à ce moment-là.',
  ],
  missing: [
    'Lien de paiement introuvable',
    'Vérifiez que le lien est complet, ou demandez-en un autre à la boutique.',
  ],
}
