import type { CustomerMail } from '../../../core/jobs.ts'
import type { Language } from '../../../core/locale.ts'

type Wording = { subject: string; body: string; link: string }

type Texts = Record<CustomerMail['kind'] | 'free', (shop: string, amount: string) => Wording>

export const TEXTS: Record<Language, Texts> = {
  en: {
    paid: (shop, amount) => ({
      subject: `Your receipt from ${shop}`,
      body: `Your invoice for ${amount} is paid. Thank you.`,
      link: 'See your receipt',
    }),
    free: (shop) => ({
      subject: `Your receipt from ${shop}`,
      body: 'There was nothing to pay. Thank you.',
      link: 'See your receipt',
    }),
    expired: (shop, amount) => ({
      subject: `Your invoice from ${shop} has expired`,
      body: `The time to pay ${amount} has run out, so please send nothing to its address. Ask the shop for a new invoice. If you have already sent money it is not lost: contact the shop.`,
      link: 'See the invoice',
    }),
    claim: (shop, amount) => ({
      subject: `Claim your refund from ${shop}`,
      body: `You have a refund of ${amount}. Tell us which wallet to send it to. Keep this link to yourself: whoever has it can claim the money.`,
      link: 'Claim your refund',
    }),
  },
  es: {
    paid: (shop, amount) => ({
      subject: `Tu recibo de ${shop}`,
      body: `Tu factura de ${amount} está pagada. Gracias.`,
      link: 'Ver el recibo',
    }),
    free: (shop) => ({
      subject: `Tu recibo de ${shop}`,
      body: 'No había nada que pagar. Gracias.',
      link: 'Ver el recibo',
    }),
    expired: (shop, amount) => ({
      subject: `Tu factura de ${shop} ha caducado`,
      body: `El plazo para pagar ${amount} ha terminado, así que no envíes nada a su dirección. Pide una factura nueva a la tienda. Si ya has enviado dinero, no se ha perdido: contacta con la tienda.`,
      link: 'Ver la factura',
    }),
    claim: (shop, amount) => ({
      subject: `Solicita tu reembolso de ${shop}`,
      body: `Tienes un reembolso de ${amount}. Indícanos a qué monedero debemos enviarlo. No compartas este enlace: quien lo tenga puede reclamar el dinero.`,
      link: 'Solicitar el reembolso',
    }),
  },
  de: {
    paid: (shop, amount) => ({
      subject: `Ihr Beleg von ${shop}`,
      body: `Ihre Rechnung über ${amount} ist bezahlt. Vielen Dank.`,
      link: 'Beleg ansehen',
    }),
    free: (shop) => ({
      subject: `Ihr Beleg von ${shop}`,
      body: 'Es war nichts zu bezahlen. Vielen Dank.',
      link: 'Beleg ansehen',
    }),
    expired: (shop, amount) => ({
      subject: `Ihre Rechnung von ${shop} ist abgelaufen`,
      body: `Die Frist für die Zahlung von ${amount} ist vorbei. Bitte senden Sie nichts mehr an diese Adresse und bitten Sie den Shop um eine neue Rechnung. Falls Sie schon Geld gesendet haben, ist es nicht verloren: Wenden Sie sich an den Shop.`,
      link: 'Rechnung ansehen',
    }),
    claim: (shop, amount) => ({
      subject: `Ihre Erstattung von ${shop}`,
      body: `Sie erhalten ${amount} zurück. Teilen Sie uns mit, an welche Wallet wir den Betrag senden sollen. Geben Sie diesen Link nicht weiter: Wer ihn hat, kann das Geld anfordern.`,
      link: 'Erstattung anfordern',
    }),
  },
  fr: {
    paid: (shop, amount) => ({
      subject: `Votre reçu de ${shop}`,
      body: `Votre facture de ${amount} est payée. Merci.`,
      link: 'Voir le reçu',
    }),
    free: (shop) => ({
      subject: `Votre reçu de ${shop}`,
      body: 'Il n’y avait rien à payer. Merci.',
      link: 'Voir le reçu',
    }),
    expired: (shop, amount) => ({
      subject: `Votre facture de ${shop} a expiré`,
      body: `Le délai pour payer ${amount} est écoulé : n’envoyez plus rien à son adresse. Demandez une nouvelle facture à la boutique. Si vous avez déjà envoyé de l’argent, il n’est pas perdu : contactez la boutique.`,
      link: 'Voir la facture',
    }),
    claim: (shop, amount) => ({
      subject: `Demandez votre remboursement de ${shop}`,
      body: `Un remboursement de ${amount} vous attend. Indiquez-nous le portefeuille auquel l’envoyer. Gardez ce lien pour vous : quiconque le possède peut réclamer l’argent.`,
      link: 'Demander le remboursement',
    }),
  },
  pt: {
    paid: (shop, amount) => ({
      subject: `Seu recibo de ${shop}`,
      body: `Sua fatura de ${amount} está paga. Obrigado.`,
      link: 'Ver o recibo',
    }),
    free: (shop) => ({
      subject: `Seu recibo de ${shop}`,
      body: 'Não havia nada a pagar. Obrigado.',
      link: 'Ver o recibo',
    }),
    expired: (shop, amount) => ({
      subject: `Sua fatura de ${shop} expirou`,
      body: `O prazo para pagar ${amount} terminou, portanto não envie nada para o endereço dela. Peça uma nova fatura à loja. Se você já enviou dinheiro, ele não foi perdido: fale com a loja.`,
      link: 'Ver a fatura',
    }),
    claim: (shop, amount) => ({
      subject: `Solicite seu reembolso de ${shop}`,
      body: `Você tem um reembolso de ${amount}. Informe para qual carteira devemos enviá-lo. Não compartilhe este link: quem o tiver pode resgatar o dinheiro.`,
      link: 'Solicitar o reembolso',
    }),
  },
}
