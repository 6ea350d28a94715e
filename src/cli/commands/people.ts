import { Command, Option } from 'commander'
import { SetupError } from '../../core/errors.ts'
import { PERSON_ROLES, type PersonRole } from '../../core/permissions.ts'
import { findPerson } from '../../db/queries/people.ts'
import { invite, inviteBack, type NewInvitation } from '../../services/accounts/invitations.ts'
import { listPeople, normalEmail, removePerson } from '../../services/accounts/people.ts'
import type { AppContext } from '../../services/rails/all.ts'
import { audited, reasonOption } from '../audit.ts'
import { aligned, dataCommand, type InstallFlags, withInstall } from '../terminal.ts'

const MAX_LISTED = 1_000

type Flags = InstallFlags & { reason?: string }

const listCommand = dataCommand('list', 'list the people who can sign in').action(
  async (flags: Flags) => {
    const { data } = await withInstall(flags, ({ db }) => listPeople(db, { limit: MAX_LISTED }))
    const roles = Object.fromEntries(data.map(({ email, role }) => [email, role]))
    console.log(flags.json ? JSON.stringify(data) : aligned(roles) || 'Nobody has joined yet.')
  },
)

const inviteCommand = dataCommand('invite', 'print a one-time link with which someone joins')
  .addOption(
    new Option('--role <role>', 'what they may do').choices(PERSON_ROLES).makeOptionMandatory(),
  )
  .option('--merchant <id>', 'whom anyone but an owner works for, if there are several merchants')
  .addOption(reasonOption())
  .action(async (flags: Flags & { role: PersonRole; merchant?: string }) => {
    const terms = { role: flags.role, merchantId: flags.merchant }
    const deed = { action: 'people invite', reason: flags.reason, details: terms }
    const link = await withInstall(flags, (context) =>
      audited(context, deed, (work) => invite(work, terms)),
    )
    printLink(flags, link, 'Open this link to choose a password. It works once, for 7 days.')
  })

const recoverCommand = dataCommand('recover', 'print a one-time link that sets a new password')
  .argument('<email>', 'the address with which they sign in')
  .addOption(reasonOption())
  .action(async (email: string, flags: Flags) => {
    const link = await withInstall(flags, async (context) => {
      const subjectId = await personIdOf(context, email)
      const deed = { action: 'people recover', subjectId, reason: flags.reason, details: { email } }
      return audited(context, deed, (work) => inviteBack(work, subjectId))
    })
    const effect = 'sets a new password and switches the second step off'
    printLink(flags, link, `This link ${effect}. It works once, for a day.`)
  })

const removeCommand = dataCommand('remove', 'remove a person, and end their sign-ins')
  .argument('<email>', 'the address with which they sign in')
  .addOption(reasonOption())
  .action(async (email: string, flags: Flags) => {
    const person = await withInstall(flags, async (context) => {
      const id = await personIdOf(context, email)
      const deed = { action: 'people remove', reason: flags.reason, details: { email } }
      return audited(context, deed, (work) => removePerson(work, id))
    })
    console.log(flags.json ? JSON.stringify(person) : `${person.email} can no longer sign in.`)
  })

export const peopleCommand = new Command('people')
  .description('manage who can sign in to the dashboard')
  .addCommand(listCommand)
  .addCommand(inviteCommand)
  .addCommand(recoverCommand)
  .addCommand(removeCommand)

async function personIdOf({ db }: AppContext, email: string): Promise<string> {
  const person = await findPerson(db, 'email', normalEmail(email))
  if (person) return person.id
  throw new SetupError(`Nobody signs in as ${email}. \`tillwatch people list\` shows who does.`)
}

function printLink(flags: Flags, { id, url, expiresAt }: NewInvitation, advice: string): void {
  console.log(flags.json ? JSON.stringify({ id, url, expiresAt }) : `${advice}\n\n  ${url}`)
}
