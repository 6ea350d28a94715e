import { Command } from 'commander'
import { placeName } from '../../gateways/import/table.ts'
import type { ImportReport } from '../../services/back-office/import/report.ts'
import {
  type ImportRequest,
  importSubscribers,
} from '../../services/back-office/import/subscribers.ts'
import { dataCommand, type InstallFlags, withInstall } from '../terminal.ts'

const PROGRESS_ROWS = 10_000

type Flags = InstallFlags & { merchant: string; dryRun?: boolean; encoding?: string }

const subscribersCommand = dataCommand('subscribers', 'bring in existing users, all or none')
  .argument('<file>', 'CSV or JSON')
  .requiredOption('--merchant <id>', 'whose customers they are')
  .option('--dry-run', 'check and count, but write nothing')
  .option('--encoding <name>', 'the code page, if not Unicode or windows-1252')
  .action(async (path: string, flags: Flags) => {
    const { merchant: merchantId, dryRun = false, encoding } = flags
    const request = { path, merchantId, dryRun, encoding, notify: console.error }
    const report = await withInstall(flags, (context) =>
      importSubscribers(context, { ...request, onProgress: progressPrinter() }),
    )
    const ok = report.problemCount === 0
    if (flags.json) console.log(JSON.stringify({ ok, dryRun, ...report }))
    else if (ok) console.log(summary(report, dryRun))
    else console.error(problemList(report))
    if (!ok) process.exitCode = 1
  })

export const importCommand = new Command('import')
  .description('bring in data from another system')
  .addCommand(subscribersCommand)

function progressPrinter(): ImportRequest['onProgress'] {
  const printed = { Checked: 0, Written: 0 }
  return (phase, rows) => {
    if (rows - printed[phase] < PROGRESS_ROWS) return
    printed[phase] = rows
    console.error(`${phase} ${rows} rows…`)
  }
}

function summary({ created, updated, unchanged, kept }: ImportReport, dryRun: boolean): string {
  return [
    `Created: ${created}. Updated: ${updated}. Unchanged: ${unchanged}. Kept: ${kept}.`,
    ...(kept > 0 ? ['Those kept have moved on in Tillwatch, so their rows are not applied.'] : []),
    ...(dryRun ? ['This was a dry run: nothing was written.'] : []),
  ].join('\n')
}

function problemList({ problems, problemCount }: ImportReport): string {
  const cut = problemCount > problems.length ? ` The first ${problems.length} are shown.` : ''
  return [
    ...problems.map((problem) => `${placeName(problem)}: ${problem.message}`),
    `Nothing was imported. Problems: ${problemCount}.${cut}`,
  ].join('\n')
}
