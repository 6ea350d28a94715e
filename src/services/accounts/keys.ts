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
import { findRow, insertRow, lockRow, updateRow } from '../../db/queries/rows.ts'
import type { Row } from '../../db/schema/tables.ts'
import type { Context, Work } from '../kernel/context.ts'
import { withTimeout } from '../kernel/timeout.ts'
import { hashOf } from '../kernel/tokens.ts'

const NOTE_USE_EVERY_MS = 60_000
const NOTE_USE_TIMEOUT_MS = 500

/** When this process last tried to note each key's use. */
const noted = new Map<string, number>()

export type KeyView = {
  id: string
  name: string | null
  lastFour: string
  createdAt: string
  lastUsedAt: string | null
  revokedAt: string | null
}

export type AdminKeyView = KeyView & { adminId: string; adminName: string }

/** The key itself is returned this once. Only its hash is stored. */
export async function issueKey(
  { tx, now }: Work,
  owner: Principal,
  name?: string | null,
): Promise<KeyView & { apiKey: string }> {
  const apiKey = `tw_${owner.role}_${randomBytes(24).toString('hex')}`
  const key: Row<'apiKeys'> = {
    id: newId('key'),
    hash: hashOf(apiKey),
    role: owner.role,
    ownerId: owner.id,
    lastFour: apiKey.slice(-4),
    name: name ?? null,
    createdAt: now,
    lastUsedAt: null,
    revokedAt: null,
  }
  await insertRow(tx, 'apiKeys', key)
  return { ...present(key), apiKey }
}

export async function authenticate(
  context: Context,
  apiKey: string,
): Promise<{ keyId: string; principal: Principal } | undefined> {
  const key = await findActiveKey(context.db, hashOf(apiKey))
  if (!key) return undefined
  await noteUse(context, key.id)
  return { keyId: key.id, principal: { role: key.role, id: key.ownerId } }
}

/** A database that is busy or full must not stop a request that only reads. */
async function noteUse({ db, clock, log }: Context, id: string): Promise<void> {
  const now = clock()
  if (Math.abs(now - (noted.get(id) ?? 0)) < NOTE_USE_EVERY_MS) return
  noted.set(id, now)
  const noting = db.transaction((tx) => updateRow(tx, 'apiKeys', id, { lastUsedAt: now }))
  await withTimeout(NOTE_USE_TIMEOUT_MS, noting).catch((err) =>
    log.debug({ err }, "Cannot note a key's use"),
  )
}

export async function listKeys(
  session: Session,
  ownerId: string,
  page: PageRequest,
): Promise<Page<KeyView>> {
  const isOwn = equalIfGiven(session.tables.apiKeys.ownerId, ownerId)
  return mapPage(await pageOf(session, 'apiKeys', page, [isOwn]), present)
}

/** Every admin's, so that an owner can find and revoke the one that `init` printed. */
export async function listAdminKeys(
  session: Session,
  page: PageRequest,
): Promise<Page<AdminKeyView>> {
  const isAdmins = equalIfGiven(session.tables.apiKeys.role, 'admin')
  const { data, nextCursor } = await pageOf(session, 'apiKeys', page, [isAdmins])
  const views: AdminKeyView[] = []
  for (const key of data) {
    const adminName = (await findRow(session, 'admins', key.ownerId))?.name ?? ''
    views.push({ ...present(key), adminId: key.ownerId, adminName })
  }
  return { data: views, nextCursor }
}

/** Anyone can revoke their own keys, and an admin anyone's. */
export async function revokeKey({ tx, now }: Work, by: Principal, id: string): Promise<KeyView> {
  const key = await lockRow(tx, 'apiKeys', id)
  if (!key || (by.role !== 'admin' && key.ownerId !== by.id)) throw notFound('API key')
  const revokedAt = key.revokedAt ?? now
  await updateRow(tx, 'apiKeys', id, { revokedAt })
  return present({ ...key, revokedAt })
}

function present({
  id,
  name,
  lastFour,
  createdAt,
  lastUsedAt,
  revokedAt,
}: Row<'apiKeys'>): KeyView {
  return {
    id,
    name,
    lastFour,
    createdAt: isoTime(createdAt),
    lastUsedAt: isoTime(lastUsedAt),
    revokedAt: isoTime(revokedAt),
  }
}
