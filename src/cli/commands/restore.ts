import { SetupError } from '../../core/errors.ts'
import { isPostgresUrl } from '../../db/open.ts'
import { noteRestore } from '../../services/back-office/restore.ts'
import { audited } from '../audit.ts'
import { loadConfig } from '../config/load.ts'
import { dataCommand, type InstallFlags, withInstall } from '../terminal.ts'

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
    audited(context, { action: 'restore', details: {} }, noteRestore),
  )
  return { json: { marked: true }, text: [] }
}
