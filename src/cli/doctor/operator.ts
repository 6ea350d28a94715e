import { existsSync, statSync } from 'node:fs'
import { displayAddress } from '../../gateways/evm/address.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import type { Wallet } from '../../gateways/evm/wallet.ts'
import { checkGas } from '../../services/back-office/doctor/evm/chain.ts'
import {
  type Finding,
  type Outcome,
  ok,
  type RunCheck,
  warning,
} from '../../services/back-office/doctor/finding.ts'
import {
  findOperatorWallet,
  OPERATOR_KEY,
  operatorKeyFile,
  operatorKeySource,
} from '../operator-key.ts'

const NONE = 'None, so sweeps and refunds are sent by hand. `tillwatch operator create` makes one'

export async function checkOperator(
  run: RunCheck,
  clients: readonly EvmClient[],
  directory: string,
): Promise<Finding[]> {
  let wallet: Wallet | undefined
  const opening = await run('operator wallet', 'The server cannot start like this.', async () => {
    wallet = findOperatorWallet(directory)
    return wallet ? judgeKeeping(displayAddress(wallet.address), directory) : ok(NONE)
  })
  if (!wallet) return opening
  const { address } = wallet
  const gas = clients.map((client) =>
    run(`${client.chain.id} gas`, 'Mend the RPC first.', () => checkGas(client, address)),
  )
  return [...opening, ...(await Promise.all(gas)).flat()]
}

function judgeKeeping(address: string, directory: string): Outcome {
  const file = operatorKeyFile(directory)
  if (!existsSync(file)) return ok(address)
  // Windows has no such permissions, and reports every file as open to all.
  if (process.platform !== 'win32' && (statSync(file).mode & 0o044) !== 0) {
    return warning(`${address}. Other users can read ${file}. Run chmod 600 on it.`)
  }
  const isShadowed = operatorKeySource(directory) === OPERATOR_KEY
  return ok(isShadowed ? `${address}, from ${OPERATOR_KEY}. ${file} is not used` : address)
}
