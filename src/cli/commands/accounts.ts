import { Command, InvalidArgumentError } from 'commander'
import { accountName } from '../../server/schemas/accounts.ts'
import { createAdmin, createMerchant } from '../../services/accounts/merchants.ts'
import { audited, reasonOption } from '../audit.ts'
import { dataCommand, type InstallFlags, printFromInstall } from '../terminal.ts'

type Flags = InstallFlags & { name: string; reason?: string }

export const merchantCommand = new Command('merchant').description('manage merchants').addCommand(
  dataCommand('create', 'create a merchant and print its API key, which is shown only once')
    .requiredOption('--name <name>', 'the name that customers see', parseName)
    .requiredOption('--treasury <address>', 'the wallet that deposits are swept to')
    .addOption(reasonOption())
    .action((flags: Flags & { treasury: string }) =>
      printFromInstall(flags, async (context) => {
        const { id, apiKey } = await audited(
          context,
          {
            action: 'merchant create',
            reason: flags.reason,
            details: { name: flags.name, treasury: flags.treasury },
          },
          (work) => createMerchant(work, flags),
        )
        return { id, apiKey }
      }),
    ),
)

export const adminCommand = new Command('admin').description('manage admins').addCommand(
  dataCommand('create', 'create an admin and print its API key, which is shown only once')
    .requiredOption('--name <name>', 'who holds the key', parseName)
    .addOption(reasonOption())
    .action((flags: Flags) =>
      printFromInstall(flags, (context) =>
        audited(
          context,
          { action: 'admin create', reason: flags.reason, details: { name: flags.name } },
          (work) => createAdmin(work, flags),
        ),
      ),
    ),
)

function parseName(name: string): string {
  const { error } = accountName.safeParse(name)
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`)
  return name
}
