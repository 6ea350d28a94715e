import { existsSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { PROVIDER_NAMES } from '../../gateways/rates/providers.ts'
import { DEFAULT_CONFIG_FILE, loadConfig } from '../config/load.ts'
import type { Config } from '../config/schema.ts'
import { alreadyExists, createInstall } from '../init/create.ts'
import { describeInstall, describeNextSteps } from '../init/describe.ts'
import { type InitFlags, interview } from '../init/interview.ts'
import { createPrompter, type Prompter } from '../init/prompter.ts'
import { describeSetupLink } from '../init/setup-link.ts'
import { type Summary, summarize } from '../init/summary.ts'
import { operatorKeySource } from '../operator-key.ts'
import { dataCommand, type InstallFlags, upTo } from '../terminal.ts'
import { serve } from './serve.ts'

type Flags = InitFlags & InstallFlags & { serve?: boolean }

export const initCommand = dataCommand(
  'init',
  'set up a shop, and print a link that sets up its owner',
)
  .option('--treasury <address>', 'the address of your own wallet, where payments end up')
  .option(
    '--rpc-url <url>',
    'from a provider such as Alchemy; repeat it for more networks, or for a spare',
    collect,
  )
  .option('--name <name>', 'the name that customers see')
  .option('--assets <symbols>', 'what to accept, such as USDC,USDT (default: all)')
  .option('--public-url <url>', 'where customers reach this server')
  .option('--port <port>', 'the port to listen on (default: 8080)', upTo(65_535))
  .option('--rate-providers <names>', `none, or any of ${PROVIDER_NAMES.join(',')} (default: all)`)
  .option('--operator-wallet', 'make a wallet that pays network fees, and moves money for you')
  .option('--no-operator-wallet', 'make none (default with no terminal)')
  .option('--serve', 'then run the server')
  .action(async (flags: Flags) => {
    const file = flags.config ?? DEFAULT_CONFIG_FILE
    if (existsSync(file)) throw alreadyExists(file)
    // Questions go to standard error, so that standard output can be piped.
    const { stdin, stderr } = process
    const prompter = stdin.isTTY && stderr.isTTY ? createPrompter(stdin, stderr) : undefined
    const { summary, isServing } = await setUp(file, flags, prompter).finally(() =>
      prompter?.close(),
    )
    const config = loadConfig(file)
    if (isServing) return serveNewInstall(config, summary, flags)
    if (!flags.json) console.log(`${describeNextSteps(summary, config)}\n`)
  })

async function setUp(
  file: string,
  flags: Flags,
  prompter: Prompter | undefined,
): Promise<{ summary: Summary; isServing: boolean }> {
  const hasOperatorWallet = operatorKeySource(dirname(resolve(file))) !== undefined
  const plan = await interview(
    hasOperatorWallet ? { ...flags, operatorWallet: false } : flags,
    prompter,
  )
  const install = await createInstall(file, plan)
  const summary = summarize(file, plan, install)
  console.log(flags.json ? JSON.stringify(summary) : describeInstall(summary, install.config))
  const isServing = flags.serve ?? (await prompter?.confirm('\nStart the server now?')) ?? false
  return { summary, isServing }
}

/** The link is printed once the server has logged its start, so that it stays in sight. */
function serveNewInstall(config: Config, summary: Summary, { json }: Flags): Promise<void> {
  return serve(config, {
    file: summary.config,
    greet({ context: { publicUrl }, url = publicUrl }) {
      // With port 0, the server's address was not known when the link was made.
      const setupUrl = summary.setupUrl.replace(/^.*(?=\/dashboard\/)/, () => publicUrl)
      const running = 'The server has started. Leave it running: Ctrl-C stops it.'
      if (!json) console.log(`\n${running}\n\n${describeSetupLink(setupUrl, publicUrl, url)}\n`)
    },
  })
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}
