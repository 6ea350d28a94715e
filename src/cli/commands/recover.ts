import { InvalidArgumentError, Option } from 'commander'
import type { Address, Hash } from '../../core/chain.ts'
import { SetupError, unknownChain } from '../../core/errors.ts'
import { lowerHex } from '../../core/evm.ts'
import { formatTrimmed } from '../../core/money.ts'
import { addressProblem, displayAddress } from '../../gateways/evm/address.ts'
import type { EvmClient } from '../../gateways/evm/client.ts'
import { RpcError } from '../../gateways/rpc-error.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { findRecovery } from '../../services/rails/evm/recoveries/book.ts'
import { planRecovery, queueRecovery } from '../../services/rails/evm/recoveries/plan.ts'
import { presentUnsigned } from '../../services/rails/evm/sweeps/plan.ts'
import { audited, reasonOption } from '../audit.ts'
import { reachChainAt } from '../other-chain.ts'
import { describeSent, describeUnsigned, isTrouble, sendAndWait } from '../sending.ts'
import { dataCommand, type InstallFlags, parseHash, withInstall } from '../terminal.ts'

type Flags = InstallFlags & {
  invoice: string
  chain?: string
  rpcUrl?: string
  token?: Address
  force?: boolean
  tx?: Hash
  reason?: string
}

type Output = { json: object; text: string }

export const recoverCommand = dataCommand(
  'recover',
  'move a wrong token, or money sent on another chain, to the treasury',
)
  .requiredOption('--invoice <id>', 'the invoice whose address holds it')
  .addOption(new Option('--chain <id>', 'the configured chain that it is on').conflicts('rpcUrl'))
  .option('--rpc-url <url>', 'or an RPC URL of any other EVM chain')
  .option('--token <address>', "the token's contract (default: the native coin)", parseToken)
  .option('--force', 'go ahead although the treasury may not exist on that chain')
  .option('--tx <hash>', 'book a recovery that you have sent yourself', parseHash)
  .addOption(reasonOption())
  .action(async (flags: Flags) => {
    const { json, text } = await withInstall(flags, async (context) => {
      try {
        const client = await accessFor(context, flags)
        return await (flags.tx
          ? bookSent(context, client, flags, flags.tx)
          : recover(context, client, flags))
      } catch (error) {
        throw error instanceof RpcError ? new SetupError(error.message) : error
      }
    })
    console.log(flags.json ? JSON.stringify(json) : text)
  })

async function accessFor(context: AppContext, { chain, rpcUrl }: Flags): Promise<EvmClient> {
  if (rpcUrl) return reachChainAt(context, rpcUrl)
  if (!chain) throw new SetupError('Say where the money is, with --chain <id> or --rpc-url <url>.')
  const client = context.evmClients.get(chain)
  if (!client) throw unknownChain(context.chains)
  return client
}

async function recover(context: AppContext, client: EvmClient, flags: Flags): Promise<Output> {
  const { invoice: invoiceId, token: tokenAddress = null, force = false, reason } = flags
  const plan = await planRecovery(context, client, { invoiceId, tokenAddress, force })
  const { asset, amountBaseUnits, treasury, requests } = plan
  const amount = formatTrimmed(amountBaseUnits, asset.decimals)
  const what = `Move ${amount} ${asset.symbol} on ${client.chain.name} to ${displayAddress(treasury)}`
  const details = {
    chain: client.chain.id,
    tokenAddress,
    amountBaseUnits: `${amountBaseUnits}`,
    force,
  }
  const entry = { action: 'recover', subjectId: invoiceId, reason, details }

  if (!context.operator.wallet) {
    const unsigned = await audited(context, entry, async () =>
      requests.map((intent) => presentUnsigned(client.chain, intent, what)),
    )
    const next = 'Then run this again with --tx <hash of the last step>, to put it in the ledger.'
    return {
      json: { ...details, sent: [], unsigned },
      text: `${describeUnsigned(unsigned)}\n\n${next}`,
    }
  }
  const ids = await audited(context, entry, (work) => queueRecovery(work, client.chain.id, plan))
  const sent = await sendAndWait(context, client, ids)
  if (sent.some(isTrouble)) process.exitCode = 1
  return {
    json: { ...details, sent, unsigned: [] },
    text: [what, ...sent.map(describeSent)].join('\n'),
  }
}

async function bookSent(
  context: AppContext,
  client: EvmClient,
  flags: Flags,
  txHash: Hash,
): Promise<Output> {
  const { invoice: invoiceId, token: tokenAddress = null, reason } = flags
  const { chain } = client
  const { asset, amountBaseUnits, book } = await client.withReader((reader) =>
    findRecovery({ context, reader, chain }, txHash, { invoiceId, tokenAddress }),
  )
  const details = { chain: chain.id, tokenAddress, amountBaseUnits: `${amountBaseUnits}`, txHash }
  await audited(context, { action: 'recover', subjectId: invoiceId, reason, details }, book)
  const amount = `${formatTrimmed(amountBaseUnits, asset.decimals)} ${asset.symbol}`
  const text = chain.assets.includes(asset)
    ? `${amount} is a watched asset, which \`tillwatch serve\` books as a sweep.`
    : `${amount} is in the ledger.`
  return { json: details, text }
}

function parseToken(text: string): Address {
  const problem = addressProblem(text)
  if (problem) throw new InvalidArgumentError(`It ${problem}.`)
  return lowerHex(text)
}
