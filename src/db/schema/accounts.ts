import type { Principal } from '../../core/actor.ts'
import { type Kit, textColumns } from './kit.ts'

export function accountTables(kit: Kit) {
  const { table, index, primaryKey, text, integer } = kit
  const { json } = textColumns(kit)

  const merchants = table('merchants', {
    id: text().primaryKey(),
    name: text().notNull(),
    treasury: text().notNull(),
    toleranceBps: integer().notNull(),
    acceptLatePaymentsForSeconds: integer().notNull().default(0),
    color: text(),
    logoId: text(),
    createdAt: integer().notNull(),
  })

  const logos = table('logos', {
    id: text().primaryKey(),
    type: text().notNull(),
    base64: text().notNull(),
  })

  /** Every address that is or was a treasury. Old invoices are still swept to old ones. */
  const treasuries = table('treasuries', { address: text().primaryKey() })

  const admins = table('admins', {
    id: text().primaryKey(),
    name: text().notNull(),
    createdAt: integer().notNull(),
  })

  const apiKeys = table(
    'api_keys',
    {
      id: text().primaryKey(),
      hash: text().notNull().unique('api_keys_hash'),
      role: text().$type<Principal['role']>().notNull(),
      ownerId: text().notNull(),
      lastFour: text().notNull(),
      createdAt: integer().notNull(),
      revokedAt: integer(),
    },
    (t) => [index('api_keys_owner').on(t.ownerId, t.id)],
  )

  /** A sign-in to the dashboard. It lasts no longer than the key that it was made with. */
  const signIns = table(
    'sign_ins',
    {
      /** The hash of the cookie's token. */
      id: text().primaryKey(),
      keyId: text()
        .notNull()
        .references(() => apiKeys.id),
      expiresAt: integer().notNull(),
    },
    (t) => [index('sign_ins_expiry').on(t.expiresAt)],
  )

  const idempotencyKeys = table(
    'idempotency_keys',
    {
      ownerId: text().notNull(),
      key: text().notNull(),
      requestHash: text().notNull(),
      status: integer().notNull(),
      /** Encrypted, because an answer may hold a new API key or webhook secret. */
      sealedBody: text().notNull(),
      createdAt: integer().notNull(),
    },
    (t) => [
      primaryKey({ name: 'idempotency_keys_pk', columns: [t.ownerId, t.key] }),
      index('idempotency_keys_age').on(t.createdAt),
    ],
  )

  const auditLog = table(
    'audit_log',
    {
      id: text().primaryKey(),
      adminId: text(),
      actor: text().notNull(),
      action: text().notNull(),
      subjectId: text(),
      reason: text(),
      details: json<Record<string, unknown>>().notNull(),
      at: integer().notNull(),
    },
    (t) => [index('audit_log_subject').on(t.subjectId, t.id)],
  )

  const settings = table('settings', { name: text().primaryKey(), value: text().notNull() })

  return {
    merchants,
    logos,
    treasuries,
    admins,
    apiKeys,
    signIns,
    idempotencyKeys,
    auditLog,
    settings,
  }
}

export type AccountTables = ReturnType<typeof accountTables>
