import { describeShares, roughly } from '../../core/rpc-plans.ts'
import { localUrl } from '../../gateways/http-server.ts'
import type { Config } from '../config/schema.ts'
import { fundingAdvice, OPERATOR_KEY, operatorKeySource } from '../operator-key.ts'
import { aligned, commandLine, paragraph } from '../terminal.ts'
import { describeSetupLink } from './setup-link.ts'
import type { Summary } from './summary.ts'

/** What `init` has made, with what matters least to an owner first. */
export function describeInstall(summary: Summary, config: Config): string {
  const { config: file, chains, notes } = summary
  const accepted = chains.map(({ id, assets }) => `${assets.join(', ')} on ${id}`).join('; ')
  return [
    `\nWrote ${file}, which accepts ${accepted}.`,
    describeCalls(summary),
    ...notes.map(paragraph),
    describeKeys(summary),
    describeOperator(summary, config),
    aligned({
      'Check the install': commandLine('doctor', file),
      'Get a new link': commandLine('people invite --role owner', file),
    }),
  ].join('\n\n')
}

/** For an owner who is not starting the server at once. */
export function describeNextSteps({ next, setupUrl }: Summary, { server }: Config): string {
  const local = localUrl(server.host, server.port)
  return [
    `\nNext, start the server, and leave it running:\n\n    ${next}`,
    describeSetupLink(setupUrl, server.publicUrl ?? local, local),
  ].join('\n\n')
}

function describeKeys({ merchant, admin }: Summary): string {
  return [
    aligned({ Merchant: merchant.id, 'Merchant key': merchant.apiKey, 'Admin key': admin.apiKey }),
    paragraph(
      'The keys are for programs, and as the owner you need neither. The merchant key lets your ' +
        'website make invoices. The admin key can also refund and move money. If you will use ' +
        'them, save them now: they are not shown again.',
    ),
  ].join('\n')
}

function describeOperator({ operator, config: file }: Summary, config: Config): string {
  if (!operator) {
    const text =
      'There is no operator wallet, so you approve each move of money in your wallet app.'
    return `${paragraph(`${text} To have it moved for you, run:`)}\n  ${commandLine('operator create', file)}`
  }
  const source = operatorKeySource(config.directory)
  return [
    `Operator wallet  ${operator.address}`,
    paragraph(
      `${fundingAdvice(config.chains)} Every hour, it moves money to your wallet if the fee ` +
        `is at most ${config.sweeps.maxGasShareBps / 100}% of the amount.`,
    ),
    paragraph(
      source === OPERATOR_KEY
        ? `Its key is in ${source}, which the server needs too.`
        : `Its key is in ${source}. Back that file up, and show it to nobody.`,
    ),
  ].join('\n')
}

function describeCalls({ estimatedCallsPerDay, freePlans }: Summary): string {
  const lines = estimatedCallsPerDay.map(({ chain, idle, at100SalesADay }) => [
    chain,
    `${roughly(idle)} when idle, ${roughly(at100SalesADay)} at 100 sales a day`,
  ])
  return [
    'Estimated RPC calls a day:',
    aligned(Object.fromEntries(lines)),
    ...(lines.length > 1
      ? ['Chains on one provider share its allowance, so they are added up.']
      : []),
    paragraph(`When idle, that ${describeShares(freePlans.idle)}.`),
    paragraph(`At 100 sales a day, it ${describeShares(freePlans.at100SalesADay)}.`),
  ].join('\n')
}
