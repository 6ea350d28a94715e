import type { Section } from '../shell/screen.ts'
import { auditScreen } from './audit.tsx'
import { chainScreen } from './chains.tsx'
import { chartScreen } from './charts/charts.tsx'
import { customerScreen } from './customers/customer.tsx'
import { customerListScreen } from './customers/list.tsx'
import { subscriberScreen } from './customers/subscribers.tsx'
import { exportScreen, invoiceDownload, ledgerDownload } from './export.tsx'
import { fundsScreen } from './funds/funds.tsx'
import { walletSweepScreen } from './funds/own-wallet.tsx'
import { homeScreen } from './home/home.tsx'
import { alertListScreen } from './inbox/alerts.tsx'
import { exceptionListScreen } from './inbox/exceptions.tsx'
import { invoiceScreen } from './invoices/invoice.tsx'
import { invoiceListScreen } from './invoices/list.tsx'
import { newInvoiceScreen } from './invoices/new.tsx'
import { keyScreen } from './keys.tsx'
import { linkScreen } from './links/link.tsx'
import { linkListScreen } from './links/list.tsx'
import { createLinkScreen } from './links/new.tsx'
import { orderListScreen, orderScreen } from './orders.tsx'
import { accountScreen } from './people/account.tsx'
import { peopleScreen } from './people/list.tsx'
import { keypadScreen } from './pos/keypad.tsx'
import { saleScreen } from './pos/sale.tsx'
import { refundListScreen } from './refunds/list.tsx'
import { refundScreen } from './refunds/refund.tsx'
import { searchScreen } from './search.tsx'
import { settingsScreen } from './settings/settings.tsx'
import { statementScreen } from './statement.tsx'
import { endpointScreen } from './webhooks/endpoint.tsx'
import { eventScreen } from './webhooks/event.tsx'
import { endpointListScreen } from './webhooks/list.tsx'

/** In the sidebar's order, within each group. */
export const SECTIONS: readonly Section[] = [
  {
    label: 'Home',
    icon: 'home',
    group: 'Overview',
    screens: [homeScreen, exceptionListScreen, alertListScreen],
  },
  {
    label: 'Payment links',
    icon: 'link',
    group: 'Sell',
    screens: [linkListScreen, createLinkScreen, linkScreen],
  },
  { label: 'Point of sale', icon: 'keypad', group: 'Sell', screens: [keypadScreen, saleScreen] },
  {
    label: 'Invoices',
    icon: 'invoice',
    group: 'Payments',
    screens: [invoiceListScreen, newInvoiceScreen, invoiceScreen, eventScreen, searchScreen],
  },
  {
    label: 'Refunds',
    icon: 'refund',
    group: 'Payments',
    screens: [refundListScreen, refundScreen],
  },
  {
    label: 'Payouts',
    icon: 'wallet',
    group: 'Payments',
    screens: [fundsScreen, walletSweepScreen],
  },
  { label: 'Charts', icon: 'chart', group: 'Overview', screens: [chartScreen] },
  { label: 'Orders', icon: 'order', group: 'Payments', screens: [orderListScreen, orderScreen] },
  {
    label: 'Customers',
    icon: 'customer',
    group: 'Customers',
    screens: [customerListScreen, customerScreen],
  },
  { label: 'Subscribers', icon: 'subscriber', group: 'Customers', screens: [subscriberScreen] },
  {
    label: 'Webhooks',
    icon: 'webhook',
    group: 'Developers',
    screens: [endpointListScreen, endpointScreen],
  },
  { label: 'API keys', icon: 'key', group: 'Developers', screens: [keyScreen] },
  { label: 'Network health', icon: 'chain', group: 'Manage', screens: [chainScreen] },
  { label: 'Audit log', icon: 'audit', group: 'Manage', screens: [auditScreen] },
  {
    label: 'Export',
    icon: 'export',
    group: 'Manage',
    screens: [exportScreen, statementScreen, ledgerDownload, invoiceDownload],
  },
  { label: 'People', icon: 'people', group: 'Manage', screens: [peopleScreen, accountScreen] },
  { label: 'Settings', icon: 'settings', group: 'Manage', screens: [settingsScreen] },
]
