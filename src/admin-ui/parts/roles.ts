import type { DashboardRole } from '../../core/permissions.ts'

export const ROLES: Record<DashboardRole, { name: string; rights: string }> = {
  owner: {
    name: 'Owner',
    rights: 'can do everything, including refunds, payouts and inviting people.',
  },
  staff: {
    name: 'Staff',
    rights: 'can sell and look, but cannot refund, move money or change settings.',
  },
  read_only: { name: 'Read-only', rights: 'can look and export, and changes nothing.' },
  admin_key: { name: 'Admin key', rights: 'can do everything.' },
  merchant_key: {
    name: 'Merchant key',
    rights: 'can sell and change settings, but cannot refund or move money.',
  },
}
