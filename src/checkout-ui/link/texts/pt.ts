import type { LinkTexts } from './en.ts'

export const pt: LinkTexts = {
  headings: {
    namePrice: 'Escolha o valor',
    details: 'Seus dados',
    ready: 'Quando você quiser',
  },
  labels: {
    amount: 'Valor',
    email: 'E-mail',
    name: 'Nome completo',
    line1: 'Rua e número',
    line2: 'Complemento',
    postalCode: 'Código postal',
    city: 'Cidade',
    region: 'Estado',
    country: 'País',
  },
  optional: '(opcional)',
  atLeast: (amount) => `O valor deve ser de pelo menos ${amount}.`,
  submit: 'Continuar para o pagamento',
  submitFree: 'Obter de graça',
  next: 'Você escolhe como pagar na próxima página.',
  free: 'Não há nada a pagar.',
  hold: (time) => `Uma unidade fica então reservada para você por ${time}.`,
  faults: {
    missing: 'Preencha este campo.',
    tooLong: 'Use no máximo 200 caracteres.',
    notEmail: 'Digite um e-mail como nome@example.com.',
    malformed: 'Digite um número, como 25 ou 25,50.',
    ambiguous: 'Isso pode ser lido de duas formas. Escreva mil como 1000 e frações como 1,25.',
    tooPrecise: 'Há mais casas decimais do que a moeda tem.',
    tooSmall: 'O valor deve ser maior que zero.',
    tooLarge: 'Este valor é alto demais.',
    notByCard: 'Este valor não pode ser pago com cartão, e não há outra forma de pagamento.',
  },
  unpayable: (shop) =>
    `${shop} não pode aceitar este pagamento agora. Nada foi cobrado. Tente mais tarde.`,
  wait: 'Aguarde, por favor',
  tooMany: (time) => `Houve solicitações demais. Tente de novo em ${time}.`,
  paused: (time) =>
    `Reservas demais foram feitas da sua rede e não foram pagas. Tente de novo em ${time}.`,
  tryAgain: 'Tentar de novo',
  off: (shop) => ['Não está mais disponível', `${shop} desativou este link.`],
  soldOut: ['Esgotado', 'Não resta nenhuma unidade.'],
  held: [
    'Tudo reservado por enquanto',
    'Outras pessoas estão pagando as últimas unidades. Tente de novo em alguns minutos, caso alguma seja liberada.',
  ],
  yours: [
    'Uma unidade está reservada para você',
    'Você já começou esta compra. Ela mantém os dados que você informou.',
  ],
  missing: [
    'Link de pagamento não encontrado',
    'Confira se o link está completo ou peça um novo à loja.',
  ],
}
