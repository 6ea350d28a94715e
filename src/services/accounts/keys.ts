import { randomBytes } from 'node:crypto'
import type { Principal } from '../../core/actor.ts'
import { notFound } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import { isoTime } from '../../core/time.ts'
import type { Session } from '../../db/database.ts'
import { findActiveKey } from '../../db/queries/accounts.ts'
import {
  equalIfGiven,
  mapPage,
  type Page,
  type PageRequest,
  pageOf,
} from '../../db/queries/paging.ts'
import { insertRow, lockRow, updateRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Work } from '../kernel/context.ts'
import { hashOf } from '../kernel/tokens.ts'

export type KeyView = { id: string; lastFour: string; createdAt: string; revokedAt: string | null }

/** The key itself is returned this once. Only its hash is stored. */
export async function issueKey(
  { tx, now }: Work,
  owner: Principal,
): Promise<KeyView & { apiKey: string }> {
  const apiKey = `tw_${owner.role}_${randomBytes(24).toString('hex')}`
  const key: Row<'apiKeys'> = {
    id: newId('key'),
    hash: hashOf(apiKey),
    role: owner.role,
    ownerId: owner.id,
    lastFour: apiKey.slice(-4),
    name: null,
    createdAt: now,
    lastUsedAt: null,
    revokedAt: null,
  }
  await insertRow(tx, 'apiKeys', key)
  return { ...present(key), apiKey }
}

export async function authenticate(
  session: Session,
  apiKey: string,
): Promise<{ keyId: string; principal: Principal } | undefined> {
  const key = await findActiveKey(session, hashOf(apiKey))
  return key && { keyId: key.id, principal: { role: key.role, id: key.ownerId } }
}

export async function listKeys(
  session: Session,
  ownerId: string,
  page: PageRequest,
): Promise<Page<KeyView>> {
  const isOwn = equalIfGiven(session.tables.apiKeys.ownerId, ownerId)
  return mapPage(await pageOf(session, 'apiKeys', page, [isOwn]), present)
}

/** Anyone can revoke their own keys, and an admin anyone's. */
export async function revokeKey({ tx, now }: Work, by: Principal, id: string): Promise<KeyView> {
  const key = await lockRow(tx, 'apiKeys', id)
  if (!key || (by.role !== 'admin' && key.ownerId !== by.id)) throw notFound('API key')
  const revokedAt = key.revokedAt ?? now
  await updateRow(tx, 'apiKeys', id, { revokedAt })
  return present({ ...key, revokedAt })
}

function present({ id, lastFour, createdAt, revokedAt }: Row<'apiKeys'>): KeyView {
  return { id, lastFour, createdAt: isoTime(createdAt), revokedAt: isoTime(revokedAt) }
}
