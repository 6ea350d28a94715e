import { closeSync, existsSync, openSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { Chain } from '../../core/chain.ts'
import { messageOf, SetupError } from '../../core/errors.ts'
import { displayAddress } from '../../gateways/evm/address.ts'
import { measureBlockTime } from '../../gateways/evm/block-time.ts'
import { createEvmClient } from '../../gateways/evm/client.ts'
import { verifyChain } from '../../gateways/evm/inspect.ts'
import { connectRpc } from '../../gateways/evm/rpc.ts'
import { invite } from '../../services/accounts/invitations.ts'
import { createAdmin, createMerchant } from '../../services/accounts/merchants.ts'
import { inTransaction } from '../../services/kernel/context.ts'
import { expandVariables, parseConfig } from '../config/load.ts'
import type { Config } from '../config/schema.ts'
import { openInstall } from '../install.ts'
import {
  createOperatorWallet,
  findOperatorWallet,
  operatorKeyFile,
  operatorKeySource,
} from '../operator-key.ts'
import { secretKeyFile } from '../secret-key.ts'
import type { Plan } from './interview.ts'
import { readerAt } from './networks.ts'

type Account = { id: string; apiKey: string }

type Accounts = { merchant: Account; admin: Account; setupUrl: string }

export type NewInstall = Accounts & { config: Config; operator: { address: string } | null }

export function alreadyExists(file: string): SetupError {
  return new SetupError(`${file} already exists. Edit it, or name another file with --config.`)
}

/** Verifies the chains, then writes the file and the accounts. A failure removes what it made. */
export async function createInstall(file: string, plan: Plan): Promise<NewInstall> {
  const settings = settingsOf(plan)
  const config = parseConfig(expandVariables(settings), dirname(resolve(file)))
  await verifyChains(config)
  const chains = await Promise.all(config.chains.map(withBlockTime))

  const { database, directory } = config
  const made = [dirname(database), database, secretKeyFile(directory)].filter(
    (path) => !existsSync(path),
  )
  const descriptor = claim(file)
  try {
    try {
      writeFileSync(descriptor, `${JSON.stringify(settings, null, 2)}\n`)
    } finally {
      closeSync(descriptor)
    }
    const isNew = plan.wantsOperatorWallet && !operatorKeySource(directory)
    // Only a key that this run made may be removed: its address has not been shown to anyone.
    if (isNew && createOperatorWallet(directory)) made.push(operatorKeyFile(directory))
    const wallet = findOperatorWallet(directory)
    const operator = wallet ? { address: displayAddress(wallet.address) } : null
    return { config: { ...config, chains }, operator, ...(await createAccounts(config, plan)) }
  } catch (error) {
    for (const path of [file, ...made]) if (existsSync(path)) rmSync(path, { recursive: true })
    throw error
  }
}

function settingsOf({ server, providers, networks }: Plan): object {
  return {
    ...((server.port !== undefined || server.publicUrl) && { server }),
    ...(providers && { rates: { providers } }),
    chains: networks.map(({ entry, rpcUrls }) => ({ ...entry, rpcUrls })),
  }
}

async function verifyChains({ chains }: Config): Promise<void> {
  for (const chain of chains) {
    for (const reader of chain.rpcUrls.map(readerAt)) {
      await verifyChain(reader, chain).catch((cause: unknown) => {
        const message = `Cannot verify ${chain.name} at ${reader.name}: ${messageOf(cause)}`
        throw new SetupError(`${message}. Nothing was written.`, { cause })
      })
    }
  }
}

function withBlockTime(chain: Chain): Promise<Chain> {
  return measureBlockTime(createEvmClient(chain, chain.rpcUrls.map(connectRpc)))
}

/** Only its owner may read the file, because RPC URLs hold keys. */
function claim(file: string): number {
  try {
    return openSync(file, 'wx', 0o600)
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'EEXIST') throw alreadyExists(file)
    throw new SetupError(`Cannot write ${file}: ${messageOf(cause)}`, { cause })
  }
}

async function createAccounts(config: Config, plan: Plan): Promise<Accounts> {
  const install = await openInstall(config)
  try {
    return await inTransaction(install.context, async (work) => {
      const { id, apiKey } = await createMerchant(work, plan.merchant)
      const admin = await createAdmin(work, { name: 'Owner' })
      const { url } = await invite(work, { role: 'owner' })
      return { merchant: { id, apiKey }, admin, setupUrl: url }
    })
  } finally {
    await install.close()
  }
}
