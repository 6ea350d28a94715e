import { zeroAddress } from 'viem'
import type { Session } from '../../../../db/database.ts'
import { allCursors } from '../../../../db/queries/chains.ts'
import type { ChainAccess } from '../../../../gateways/evm/client.ts'
import { DETERMINISTIC_DEPLOYER, FACTORY_ADDRESS } from '../../../../gateways/evm/factory.ts'
import { checkSweep } from '../../../../gateways/evm/inspect.ts'
import { duration } from '../../../kernel/time.ts'
import { type Outcome, ok, problem, warning } from '../finding.ts'

const TOLERATED_LAG_MS = 60_000

export function checkFactory(via: ChainAccess): Promise<Outcome> {
  return via.withReader(async (reader) => {
    const { factoryAvailable } = await checkSweep(reader, zeroAddress)
    if (!factoryAvailable) {
      return problem(
        'It cannot be deployed, so this chain is left off invoices. The chain needs the ' +
          `deterministic deployer at ${DETERMINISTIC_DEPLOYER}.`,
      )
    }
    const isDeployed = (await reader.code(FACTORY_ADDRESS)) !== '0x'
    return ok(
      isDeployed ? `Deployed at ${FACTORY_ADDRESS}` : 'Not deployed yet, and anyone can deploy it',
    )
  })
}

export async function checkWatcher(db: Session, via: ChainAccess): Promise<Outcome> {
  const { id, chainId, pollIntervalMs } = via.chain
  const cursor = (await allCursors(db)).get(id)
  if (!cursor) return warning('No block has been read yet. Start `tillwatch serve`.')
  if (cursor.chainId !== chainId) {
    return problem(`"${id}" was chain id ${cursor.chainId} until now. Give ${chainId} another id.`)
  }
  const head = await via.withReader((reader) => reader.header('latest'))
  const blocks = Math.max(0, head.number - cursor.number)
  const lagMs = head.timeMs - cursor.timeMs
  const lag = `At block ${cursor.number}, ${blocks} behind the head`
  if (lagMs <= TOLERATED_LAG_MS + pollIntervalMs) return ok(lag)
  return warning(
    `${lag} (${duration(lagMs)}). Payments since then are not seen yet. Start \`tillwatch serve\`, ` +
      'or read its log if it is running.',
  )
}
