import { InvalidArgumentError, Option } from 'commander'
import { reason } from '../server/schemas/common.ts'
import { type AuditEntry, audit } from '../services/kernel/audit.ts'
import { inTransaction, type Work } from '../services/kernel/context.ts'
import type { AppContext } from '../services/rails/all.ts'

export function reasonOption(): Option {
  return new Option('--reason <text>', 'why, for the audit log').argParser((text) => {
    const { error } = reason.safeParse(text)
    if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`)
    return text
  })
}

type CommandDeed = Pick<AuditEntry, 'action' | 'details'> & { subjectId?: string; reason?: string }

/** Runs a command's transaction, and notes in the audit log which system user ran it. */
export function audited<Result>(
  context: AppContext,
  { subjectId, reason, ...entry }: CommandDeed,
  change: (work: Work) => Promise<Result>,
): Promise<Result> {
  const { SUDO_USER, USER, USERNAME } = process.env
  const by = { shellUser: SUDO_USER ?? USER ?? USERNAME ?? `uid ${process.getuid?.()}` }
  return inTransaction(context, async (work) => {
    const result = await change(work)
    const made = (result as { id?: string } | undefined)?.id
    await audit(work, {
      ...entry,
      by,
      subjectId: subjectId ?? made ?? null,
      reason: reason ?? null,
    })
    return result
  })
}
