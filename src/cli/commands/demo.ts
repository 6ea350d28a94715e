import { Command } from 'commander'
import { aligned, stopRequested, upTo } from '../terminal.ts'

const DEFAULT_PORT = 8080

export const demoCommand = new Command('demo')
  .description('run a sandbox: a local chain, a Stripe simulator, the server and an example shop')
  .option('--port <port>', `the server's port (default: ${DEFAULT_PORT} if free)`, upTo(65_535))
  .option('--block-time <seconds>', 'time between blocks; 0 to mine by hand', upTo(600), 3)
  .option('--no-history', 'start with no past sales')
  .option('--json', 'print the links and keys as JSON')
  .action(async (flags: { port?: number; blockTime: number; history: boolean; json?: boolean }) => {
    const stopping = stopRequested()
    // Loaded only here, so that no other command has any of the sandbox in memory.
    const { startDemo } = await import('../demo.ts')
    const { stop, ...demo } = await startDemo({
      ports: flags.port === undefined ? [DEFAULT_PORT, 0] : [flags.port],
      blockTimeSeconds: flags.blockTime,
      hasHistory: flags.history,
    })
    const details = aligned({
      'Merchant key': demo.merchantKey,
      'Admin key': demo.adminKey,
      'API reference': `${demo.serverUrl}/docs`,
      'Local chain': demo.rpcUrl,
      'Stripe API': demo.stripeUrl,
    })
    const welcome = `\nOpen the example shop: ${demo.shopUrl}\nBecome its owner:      ${demo.setupUrl}\nOr sign in with a key: ${demo.dashboardUrl}\n\n${details}\n\nCtrl-C stops the demo and deletes its data.`
    console.log(flags.json ? JSON.stringify(demo) : welcome)
    await stopping
    await stop()
  })
