import { accountTables } from './accounts.ts'
import { activityTables } from './activity.ts'
import { chainTables } from './chains.ts'
import { customerTables } from './customers.ts'
import { invoiceTables } from './invoices.ts'
import type { Kit } from './kit.ts'
import { leaseTables } from './leases.ts'
import { moneyOutTables } from './money-out.ts'
import { monitoringTables } from './monitoring.ts'
import { paymentLinkTables } from './payment-links.ts'
import { stripeTables } from './stripe.ts'
import { subscriptionTables } from './subscriptions.ts'

/** The schema, written once and built for each database. Row types are inferred from it. */
export function defineTables(kit: Kit) {
  const accounts = accountTables(kit)
  const invoices = invoiceTables(kit, accounts)
  const customers = customerTables(kit, accounts)
  return {
    ...accounts,
    ...invoices,
    ...paymentLinkTables(kit, accounts),
    ...activityTables(kit, accounts),
    ...chainTables(kit, invoices),
    ...moneyOutTables(kit, invoices),
    ...monitoringTables(kit),
    ...leaseTables(kit),
    ...customers,
    ...subscriptionTables(kit, customers),
    ...stripeTables(kit, invoices),
  }
}

export type Tables = ReturnType<typeof defineTables>

export type Row<Name extends keyof Tables> = Tables[Name]['$inferSelect']
