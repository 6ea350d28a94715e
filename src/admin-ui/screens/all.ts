import type { Section } from '../shell/screen.ts'
import { auditSection } from './audit-section.ts'
import { chainSection } from './chains-section.ts'
import { chartSection } from './charts/section.ts'
import { customerSection } from './customers/section.ts'
import { subscriberSection } from './customers/subscribers-section.ts'
import { exportSection } from './export-section.ts'
import { fundsSection } from './funds/section.ts'
import { inboxSection } from './inbox/section.ts'
import { invoiceSection } from './invoices/section.ts'
import { keySection } from './keys-section.ts'
import { orderSection } from './orders-section.ts'
import { refundSection } from './refunds/section.ts'
import { settingsSection } from './settings/section.ts'
import { webhookSection } from './webhooks/section.ts'

/** In the sidebar's order, within each group. */
export const SECTIONS: readonly Section[] = [
  inboxSection,
  invoiceSection,
  refundSection,
  fundsSection,
  chartSection,
  orderSection,
  customerSection,
  subscriberSection,
  webhookSection,
  keySection,
  chainSection,
  auditSection,
  exportSection,
  settingsSection,
]
