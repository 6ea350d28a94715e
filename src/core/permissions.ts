/** What someone may do in the dashboard. Each includes the ones before it. */
const PERMISSIONS = ['look', 'sell', 'manage', 'admin'] as const

export type Permission = (typeof PERMISSIONS)[number]

export const PERSON_ROLES = ['owner', 'staff', 'read_only'] as const

export type PersonRole = (typeof PERSON_ROLES)[number]

/** A person's role, or the kind of API key with which someone signed in. */
export type DashboardRole = PersonRole | 'admin_key' | 'merchant_key'

const HIGHEST: Record<DashboardRole, Permission> = {
  read_only: 'look',
  staff: 'sell',
  merchant_key: 'manage',
  admin_key: 'admin',
  owner: 'admin',
}

export function allows(role: DashboardRole, permission: Permission): boolean {
  return PERMISSIONS.indexOf(HIGHEST[role]) >= PERMISSIONS.indexOf(permission)
}

/** The sentence for someone whose role lacks a permission. */
export function whoCan(permission: Permission, role: DashboardRole): string {
  if (role === 'merchant_key') return 'Only an owner, or an admin key, can do this.'
  return `Only ${permission === 'sell' ? 'an owner or staff' : 'an owner'} can do this.`
}
