import { sql } from 'drizzle-orm'
import type { Principal } from '../../core/actor.ts'
import type { PersonRole } from '../../core/permissions.ts'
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
    /** The sites that may show the checkout in a frame. */
    allowedOrigins: json<string[]>().notNull().default(sql`'[]'`),
    /** Null until one is chosen, and UTC is used meanwhile. */
    timeZone: text(),
    /** Who is mailed on each sale. */
    saleEmail: text(),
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
      name: text(),
      createdAt: integer().notNull(),
      lastUsedAt: integer(),
      revokedAt: integer(),
    },
    (t) => [index('api_keys_owner').on(t.ownerId, t.id)],
  )

  const people = table('people', {
    id: text().primaryKey(),
    /** In lower case. */
    email: text().notNull().unique('people_email'),
    name: text().notNull(),
    role: text().$type<PersonRole>().notNull(),
    /** An owner acts as this admin. */
    adminId: text().references(() => admins.id),
    /** Anyone else sees only this merchant. */
    merchantId: text().references(() => merchants.id),
    passwordHash: text().notNull(),
    sealedTotpSecret: text(),
    /** The time step of the last code that was accepted, so that no code works twice. */
    totpStep: integer(),
    /** Wrong codes in a row, and wrong passwords from someone who is signed in. */
    failures: integer().notNull(),
    lastFailureAt: integer(),
    createdAt: integer().notNull(),
  })

  /** A link that works once: it makes a person, or gives one a new password. */
  const invitations = table('invitations', {
    id: text().primaryKey(),
    hash: text().notNull().unique('invitations_hash'),
    role: text().$type<PersonRole>().notNull(),
    merchantId: text().references(() => merchants.id),
    /** Whose account it recovers. */
    personId: text().references(() => people.id),
    /** The admin who made it. Null for the command line. */
    invitedBy: text(),
    /** Whom it was meant for. */
    note: text(),
    createdAt: integer().notNull(),
    expiresAt: integer().notNull(),
  })

  /** A sign-in to the dashboard. It lasts no longer than its key or its person. */
  const signIns = table(
    'sign_ins',
    {
      /** The hash of the cookie's token. */
      id: text().primaryKey(),
      keyId: text().references(() => apiKeys.id),
      personId: text().references(() => people.id),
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
    people,
    invitations,
    signIns,
    idempotencyKeys,
    auditLog,
    settings,
  }
}

export type AccountTables = ReturnType<typeof accountTables>
