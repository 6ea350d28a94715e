import { existsSync } from 'node:fs'
import { Command } from 'commander'
import { SetupError } from '../../core/errors.ts'
import { displayAddress } from '../../gateways/evm/address.ts'
import { DEFAULT_CONFIG_FILE, loadConfig } from '../config/load.ts'
import {
  createOperatorWallet,
  findOperatorWallet,
  fundingAdvice,
  OPERATOR_KEY,
  operatorKeyFile,
  operatorKeySource,
} from '../operator-key.ts'
import { dataCommand, type InstallFlags, paragraph } from '../terminal.ts'

export const operatorCommand = new Command('operator')
  .description('manage the operator wallet, which pays network fees')
  .addCommand(
    dataCommand('create', 'make an operator wallet, and print its address').action(create),
  )

function create(flags: InstallFlags): void {
  // In the wrong folder, it would make a wallet that no server uses.
  if (!flags.config && !existsSync(DEFAULT_CONFIG_FILE)) {
    throw new SetupError(
      `There is no ${DEFAULT_CONFIG_FILE}. Run \`tillwatch init\`, or pass --config.`,
    )
  }
  const { directory, chains, sweeps } = loadConfig(flags.config)
  const wallet = operatorKeySource(directory) ? undefined : createOperatorWallet(directory)
  if (!wallet) throw alreadyHasOne(directory)

  const [address, file] = [displayAddress(wallet.address), operatorKeyFile(directory)]
  const automatic = sweeps.automatic ? ' It then moves payments to your wallet by itself.' : ''
  const text = [
    `Operator wallet  ${address}`,
    paragraph(fundingAdvice(chains)),
    paragraph(`Restart the server to start using it.${automatic}`),
    paragraph(`Its key is in ${file}. Back that file up, and show it to nobody.`),
  ]
  console.log(flags.json ? JSON.stringify({ address, file }) : text.join('\n\n'))
}

function alreadyHasOne(directory: string): SetupError {
  const wallet = findOperatorWallet(directory)
  const source = operatorKeySource(directory)
  return new SetupError(
    wallet
      ? `There is an operator wallet already: ${displayAddress(wallet.address)}, whose key is in ${source}.`
      : `${operatorKeyFile(directory)} is a link to a file that is missing. Restore that file, or set ${OPERATOR_KEY}.`,
  )
}
