import { existsSync } from 'node:fs'
import { SetupError } from '../../core/errors.ts'
import { isPostgresUrl } from '../../db/open.ts'
import { recordRestore } from '../../services/back-office/restore.ts'
import { audited } from '../audit.ts'
import { loadConfig } from '../config/load.ts'
import { operatorKeyFile } from '../operator-key.ts'
import { secretKeyFile } from '../secret-key.ts'
import { dataCommand, type InstallFlags, withInstall } from '../terminal.ts'

export const backupCommand = dataCommand(
  'backup',
  'copy a SQLite database, even while it is in use',
)
  .argument('<file>', 'a new file to write')
  .action(async (file: string, flags: InstallFlags) => {
    const { database, directory } = loadConfig(flags.config)
    if (isPostgresUrl(database)) {
      throw new SetupError(
        'This install is on PostgreSQL. Back it up with: pg_dump --format=custom --file=FILE URL',
      )
    }
    const { backUp } = await import('../../db/backup.ts')
    const copy = await backUp(database, file)
    const secretKey = process.env.TILLWATCH_SECRET_KEY
      ? 'TILLWATCH_SECRET_KEY'
      : secretKeyFile(directory)
    const operatorFile = operatorKeyFile(directory)
    const text = [
      `Wrote and checked ${copy.file}. Bytes: ${copy.bytes}. Invoices: ${copy.invoices}.`,
      `No server starts on it without the secret key, which is not in it. Keep a copy of ${secretKey} apart.`,
      ...(existsSync(operatorFile)
        ? [`The operator wallet's key is not in it either. Keep a copy of ${operatorFile} too.`]
        : []),
    ]
    console.log(flags.json ? JSON.stringify({ ...copy, secretKey }) : text.join('\n'))
  })

type Output = { json: object; text: string[] }

const NEXT =
  'Start the server, and it catches up from the chains and from Stripe. It sends no refund until an admin dismisses the alert about the restore.'

export const restoreCommand = dataCommand('restore', "put a backup in the SQLite database's place")
  .argument('[file]', 'the backup')
  .option('--mark', 'only note that the database was put back another way, as from a snapshot')
  .action(async (file: string | undefined, flags: InstallFlags & { mark?: boolean }) => {
    if (Boolean(file) === Boolean(flags.mark))
      throw new SetupError('Give either the file of a backup, or --mark.')
    const { json, text } = await (file ? putBack(file, flags) : mark(flags))
    console.log(flags.json ? JSON.stringify(json) : [...text, NEXT].join('\n'))
  })

async function putBack(file: string, flags: InstallFlags): Promise<Output> {
  const { database } = loadConfig(flags.config)
  if (isPostgresUrl(database)) {
    throw new SetupError(
      'This install is on PostgreSQL. Load the dump into a new database with: pg_restore --dbname=URL FILE',
    )
  }
  const { restore } = await import('../../db/backup.ts')
  const copy = await restore(database, file)
  const kept = copy.previous ? [`What was there is now ${copy.previous}.`] : []
  return { json: copy, text: [`Restored ${database}. Invoices: ${copy.invoices}.`, ...kept] }
}

async function mark(flags: InstallFlags): Promise<Output> {
  await withInstall(flags, (context) =>
    audited(context, { action: 'restore', details: {} }, recordRestore),
  )
  return { json: { marked: true }, text: [] }
}
