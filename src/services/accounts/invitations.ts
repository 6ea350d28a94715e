import { randomBytes } from 'node:crypto'
import { newId } from '../../core/ids.ts'
import type { PersonRole } from '../../core/permissions.ts'
import { isoTime } from '../../core/time.ts'
import { insertRow } from '../../db/queries/rows.ts'
import type { Work } from '../kernel/context.ts'
import { hashOf } from '../kernel/tokens.ts'

const INVITATION_MS = 7 * 24 * 60 * 60 * 1000

export async function invite(
  { tx, now, publicUrl }: Work,
  { role }: { role: PersonRole },
): Promise<{ id: string; url: string; expiresAt: string }> {
  const token = randomBytes(32).toString('base64url')
  const row = { id: newId('ivt'), role, createdAt: now, expiresAt: now + INVITATION_MS }
  await insertRow(tx, 'invitations', { ...row, hash: hashOf(token) })
  const url = `${publicUrl}/dashboard/join/${token}`
  return { id: row.id, url, expiresAt: isoTime(row.expiresAt) }
}
