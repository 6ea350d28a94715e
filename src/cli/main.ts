#!/usr/bin/env node
import { readFileSync } from 'node:fs'
import { Command } from 'commander'
import { Refusal, SetupError } from '../core/errors.ts'
import { createLog } from '../gateways/log.ts'
import { adminCommand, merchantCommand } from './commands/accounts.ts'
import { backupCommand, restoreCommand } from './commands/backup.ts'
import { demoCommand } from './commands/demo.ts'
import { doctorCommand } from './commands/doctor.ts'
import { importCommand } from './commands/import.ts'
import { initCommand } from './commands/init.ts'
import { ledgerCommand } from './commands/ledger.ts'
import { moveCommand } from './commands/move.ts'
import { operatorCommand } from './commands/operator.ts'
import { peopleCommand } from './commands/people.ts'
import { recoverCommand } from './commands/recover.ts'
import { rescanCommand } from './commands/rescan.ts'
import { serveCommand } from './commands/serve.ts'
import { sweepCommand } from './commands/sweep.ts'
import { bindingAdvice } from './native-binding.ts'

const { version, description } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
)

const program = new Command('tillwatch').description(description).version(version)
for (const command of [
  demoCommand,
  initCommand,
  serveCommand,
  doctorCommand,
  operatorCommand,
  sweepCommand,
  recoverCommand,
  ledgerCommand,
  importCommand,
  rescanCommand,
  backupCommand,
  restoreCommand,
  moveCommand,
  peopleCommand,
  merchantCommand,
  adminCommand,
]) {
  program.addCommand(command)
}

try {
  await program.parseAsync()
} catch (err) {
  if (err instanceof SetupError || err instanceof Refusal)
    console.error(`error: ${bindingAdvice(err) ?? err.message}`)
  else createLog('error', process.stderr).error({ err }, 'Tillwatch failed')
  process.exitCode = 1
}
