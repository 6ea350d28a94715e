import { displayAddress } from '../../gateways/evm/address.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import { openWallet, type Wallet } from '../../gateways/evm/wallet.ts'
import { checkGas } from '../../services/back-office/doctor/evm/chain.ts'
import { type Finding, ok, type RunCheck } from '../../services/back-office/doctor/finding.ts'
import { OPERATOR_KEY } from '../install.ts'

const CHECK = 'operator wallet'

export async function checkOperator(
  run: RunCheck,
  clients: readonly EvmClient[],
): Promise<Finding[]> {
  const key = process.env[OPERATOR_KEY]
  if (!key) {
    const message = `None, as ${OPERATOR_KEY} is not set. Sweeps and refunds are sent by hand`
    return [{ check: CHECK, ...ok(message) }]
  }
  let wallet: Wallet | undefined
  const opening = await run(CHECK, 'The server cannot start like this.', async () => {
    wallet = openWallet(key, OPERATOR_KEY)
    return ok(displayAddress(wallet.address))
  })
  if (!wallet) return opening
  const { address } = wallet
  const gas = clients.map((client) =>
    run(`${client.chain.id} gas`, 'Mend the RPC first.', () => checkGas(client, address)),
  )
  return [...opening, ...(await Promise.all(gas)).flat()]
}
