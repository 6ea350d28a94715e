import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { generatePrivateKey } from 'viem/accounts'
import type { Chain } from '../core/chain.ts'
import { messageOf, SetupError } from '../core/errors.ts'
import { openWallet, type Wallet } from '../gateways/evm/wallet.ts'
import { createPrivateFile } from './private-file.ts'

export const OPERATOR_KEY = 'TILLWATCH_OPERATOR_KEY'

export function operatorKeyFile(directory: string): string {
  return join(directory, 'tillwatch.operator')
}

/** Where the key is, if anywhere: the variable's name, or else the file beside the configuration. */
export function operatorKeySource(directory: string): string | undefined {
  if (process.env[OPERATOR_KEY]) return OPERATOR_KEY
  const file = operatorKeyFile(directory)
  return existsSync(file) ? file : undefined
}

export function findOperatorWallet(directory: string): Wallet | undefined {
  const source = operatorKeySource(directory)
  if (!source) return undefined
  const fromEnvironment = process.env[OPERATOR_KEY]
  return fromEnvironment ? openWallet(fromEnvironment, source) : readWallet(source)
}

/** It never replaces a key, because the wallet's money would be lost with it. */
export function createOperatorWallet(directory: string): Wallet | undefined {
  const file = operatorKeyFile(directory)
  const key = generatePrivateKey()
  try {
    return createPrivateFile(file, `${key}\n`) ? openWallet(key, file) : undefined
  } catch (cause) {
    const advice = `Make its folder writable, or set ${OPERATOR_KEY}.`
    throw new SetupError(`Cannot write ${file}. ${advice}`, { cause })
  }
}

/** What a new wallet needs, and what having one sets going. */
export function fundingAdvice(chains: readonly Chain[]): string {
  const coins = chains.map(({ coinSymbol, name }) => `${coinSymbol} on ${name}`)
  const wanted = new Intl.ListFormat('en').format(coins) || "of each network's own coin"
  return (
    `Send it a little ${wanted}, to pay network fees. Until then it can move nothing, and the ` +
    'dashboard says how much it needs.'
  )
}

function readWallet(file: string): Wallet {
  let key: string
  try {
    key = readFileSync(file, 'utf8')
  } catch (cause) {
    throw new SetupError(`Cannot read the operator wallet's key in ${file}: ${messageOf(cause)}`)
  }
  try {
    return openWallet(key, file)
  } catch {
    throw new SetupError(
      `${file} is damaged: it must hold a private key of 64 hex digits. Restore it from your ` +
        'backup, or move it away to run with no operator wallet.',
    )
  }
}
