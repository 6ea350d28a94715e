import { invalidField, Refusal } from '../../core/errors.ts'
import { deleteSignInsOf } from '../../db/queries/people.ts'
import { updateRow } from '../../db/queries/rows.ts'
import { audit } from '../kernel/audit.ts'
import { type Context, type Environment, inTransaction, type Work } from '../kernel/context.ts'
import { hashPassword, isPassword } from './passwords.ts'
import { lockPerson, type Person } from './people.ts'
import { limitTries, useCode } from './second-factor.ts'

/** A person, and the sign-in from which they ask. */
export type Self = { id: string; person: Person }

export async function changePassword(
  context: Context,
  self: Self,
  password: string,
  newPassword: string,
): Promise<void> {
  const passwordHash = await hashPassword(newPassword)
  await change(context, self, password, 'changePassword', async () => ({ passwordHash }))
}

/**
 * The secret that this sign-in is offered. It is derived, so that it outlasts the reload that a
 * phone makes on the way back from the authenticator app, and no other sign-in can learn it.
 */
export function offeredSecret(
  { secrets }: Pick<Environment, 'secrets'>,
  { id, person }: Self,
): string {
  return secrets.sign(`second factor ${id} ${person.totpStep}`)
}

export function enableSecondFactor(
  context: Context,
  self: Self,
  password: string,
  code: string,
): Promise<void> {
  const secret = offeredSecret(context, self)
  return change(context, self, password, 'enableSecondFactor', async (work, person) => {
    if (person.sealedTotpSecret) throw new Refusal('conflict', 'The second step is on already.')
    if (await useCode(work, { ...person, totpStep: null }, secret, code)) {
      return { sealedTotpSecret: work.secrets.seal(secret) }
    }
    throw invalidField('code', "is not the app's code. Check that the phone's clock is right")
  })
}

export function disableSecondFactor(context: Context, self: Self, password: string): Promise<void> {
  return change(context, self, password, 'disableSecondFactor', async () => ({
    sealedTotpSecret: null,
  }))
}

/** Each change needs the password, is audited, and ends the person's other sign-ins. */
async function change(
  context: Context,
  { id: signInId, person: known }: Self,
  password: string,
  action: string,
  changesFor: (work: Work, person: Person) => Promise<Partial<Person>>,
): Promise<void> {
  const matches = await isPassword(password, known.passwordHash)
  const isDone = await inTransaction(context, async (work) => {
    const person = await lockPerson(work, known.id)
    const isRight = matches && person.passwordHash === known.passwordHash
    if (!(await limitTries(work, person, () => isRight))) return false
    await updateRow(work.tx, 'people', person.id, await changesFor(work, person))
    await deleteSignInsOf(work.tx, person.id, signInId)
    const by = { personId: person.id }
    await audit(work, { by, action, subjectId: person.id, reason: null, details: {} })
    return true
  })
  // Thrown only now, so that the count of failures is kept.
  if (!isDone) throw invalidField('password', 'is wrong')
}
