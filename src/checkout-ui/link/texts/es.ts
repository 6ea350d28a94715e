import type { LinkTexts } from './en.ts'

export const es: LinkTexts = {
  headings: {
    namePrice: 'Elija el importe',
    details: 'Sus datos',
    ready: 'Cuando usted quiera',
  },
  labels: {
    amount: 'Importe',
    email: 'Correo electrónico',
    name: 'Nombre completo',
    line1: 'Calle y número',
    line2: 'Piso o puerta',
    postalCode: 'Código postal',
    city: 'Ciudad',
    region: 'Provincia',
    country: 'País',
  },
  optional: '(opcional)',
  atLeast: (amount) => `El importe debe ser de al menos ${amount}.`,
  submit: 'Continuar al pago',
  submitFree: 'Obtener gratis',
  next: 'Elegirá cómo pagar en la página siguiente.',
  free: 'No hay nada que pagar.',
  hold: (time) => `Le reservaremos una unidad durante ${time}.`,
  faults: {
    missing: 'Rellene este campo.',
    tooLong: 'Puede tener como máximo 200 caracteres.',
    notEmail: 'Escriba un correo como nombre@example.com.',
    malformed: 'Escriba un número, como 25 o 25,50.',
    ambiguous: 'Se puede leer de dos formas. Escriba mil como 1000 y los decimales como 1,25.',
    tooPrecise: 'Tiene más decimales que la moneda.',
    tooSmall: 'El importe debe ser mayor que cero.',
    tooLarge: 'Este importe es demasiado alto.',
    notByCard: 'Este importe no se puede pagar con tarjeta y no hay otra forma de pago.',
  },
  unpayable: (shop) =>
    `${shop} no puede aceptar este pago ahora. No se le ha cobrado nada. Inténtelo más tarde.`,
  wait: 'Espere, por favor',
  tooMany: (time) => `Ha habido demasiadas solicitudes. Inténtelo de nuevo en ${time}.`,
  paused: (time) =>
    `Desde su red se han hecho demasiadas reservas sin pagar. Inténtelo de nuevo en ${time}.`,
  tryAgain: 'Intentar de nuevo',
  off: (shop) => ['Ya no está disponible', `${shop} ha desactivado este enlace.`],
  soldOut: ['Agotado', 'No queda ninguna unidad.'],
  held: [
    'Todo reservado por ahora',
    'Otras personas están pagando las últimas unidades. Inténtelo en unos minutos, por si se libera alguna.',
  ],
  yours: [
    'Tiene una unidad reservada',
    'Ya había empezado esta compra. Conserva los datos que dio entonces.',
  ],
  missing: [
    'Enlace de pago no encontrado',
    'Compruebe que el enlace está completo o pida uno nuevo a la tienda.',
  ],
}
