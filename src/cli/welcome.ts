import { existsSync } from 'node:fs'
import { hasPeople } from '../services/accounts/people.ts'
import { DEFAULT_CONFIG_FILE } from './config/load.ts'
import type { Server } from './start.ts'
import { commandLine, paragraph } from './terminal.ts'

type Step = { reason: string; command: string }

/** What someone who has started the server still has to do, if anything. It holds no secret. */
export async function firstStep(
  { context, url }: Server,
  file: string | undefined,
): Promise<Step | undefined> {
  if (!existsSync(file ?? DEFAULT_CONFIG_FILE)) {
    const reason = `There is no ${DEFAULT_CONFIG_FILE} here. To set up a shop, stop the server and run`
    return { reason, command: commandLine('init') }
  }
  if (!url) return undefined
  if (await hasPeople(context.db)) return undefined
  return {
    reason:
      "Nobody can sign in with a password yet. Open the owner's link from init, or for a new link run",
    command: commandLine('people invite --role owner', file),
  }
}

/** The log stays JSON for programs, so plain words go only to a terminal. */
export function tellPerson(dashboardUrl: string | undefined, step: Step | undefined): void {
  const terminal = [process.stderr, process.stdout].find(({ isTTY }) => isTTY)
  const lines = [
    ...(dashboardUrl ? [`The dashboard is at ${dashboardUrl}`] : []),
    ...(step ? [paragraph(`${step.reason}:`), `    ${step.command}`] : []),
  ]
  if (lines.length > 0) terminal?.write(`\n${lines.join('\n\n')}\n\n`)
}
