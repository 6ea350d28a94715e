import type { JSX } from 'hono/jsx/jsx-runtime'
import { pageOfSales } from '../../../db/queries/payment-links.ts'
import { loadMerchant } from '../../../services/accounts/merchants.ts'
import { type InvoiceLine, linesOf } from '../../../services/back-office/dashboard/invoices.ts'
import { whyUnpayable } from '../../../services/back-office/dashboard/selling.ts'
import type { LinkView } from '../../../services/payments/links/links.ts'
import { ActionDialog, ActionForm } from '../../parts/action.tsx'
import { Callout, Columns, Details, Empty, Figures, Panel } from '../../parts/blocks.tsx'
import { InvoiceBadge } from '../../parts/invoice-badge.tsx'
import { LocalLinkWarning } from '../../parts/share.tsx'
import { type Column, Table } from '../../parts/table.tsx'
import { Badge, Copyable, IdLink, Link, Money, Time } from '../../parts/values.tsx'
import { api, pageRequest } from '../../shell/request.ts'
import type { Action, Screen } from '../../shell/screen.ts'
import { DETAIL_LABELS, DescriptionField, LinkBadge, Price, StockField, stockIn } from './parts.tsx'
import { PayButton, qrDownload, Share } from './sharing.tsx'

const LONG_TITLE = /^(.{80}).+/su

const SALE_COLUMNS: Column<InvoiceLine>[] = [
  {
    label: 'Buyer',
    cell: ({ id, customerName, customerEmail }) => (
      <div class="name">
        <IdLink to={`/invoices/${id}`} id={id} name={customerName ?? customerEmail} />
        {customerName && customerEmail && <small>{customerEmail}</small>}
      </div>
    ),
  },
  {
    label: 'Amount',
    kind: 'number',
    cell: ({ amount, currency }) => <Money amount={amount} unit={currency} />,
  },
  { label: 'Status', cell: (row) => <InvoiceBadge {...row} /> },
  { label: 'Created', cell: ({ createdAt }) => <Time at={createdAt} /> },
]

const changeLink: Action = async (request, form) => {
  const body = { description: form.text('description') ?? '', maxPayments: stockIn(form) }
  await api(request, 'updatePaymentLink', { id: request.id, body })
  return { notice: 'The link has been changed.' }
}

function switchLink(active: boolean, notice: string): Action {
  return async (request) => {
    await api(request, 'updatePaymentLink', { id: request.id, body: { active } })
    return { notice }
  }
}

export const linkScreen: Screen = {
  path: '/links/:id',
  async show(request) {
    const { context, id, query } = request
    const link = await api<LinkView>(request, 'getPaymentLink', { id })
    if (query.download === 'qr') return qrDownload(link)
    const { data, nextCursor } = await pageOfSales(context.db, id, pageRequest(request))
    const sales = { data: await linesOf(context.db, data), nextCursor }
    const { allowedOrigins } = await loadMerchant(context.db, link.merchantId)
    const obstacle = await whyUnpayable(context, id)
    const empty = <Empty icon="invoice" title="No sales yet" />
    return {
      title: link.description.replace(LONG_TITLE, '$1…'),
      badge: obstacle ? <Badge status="cannot_be_paid" tone="danger" /> : <LinkBadge link={link} />,
      subtitle: <Price link={link} />,
      back: { label: 'Payment links', to: '/links' },
      actions: <Buttons link={link} />,
      body: (
        <>
          {obstacle && <Unpayable link={link} obstacle={obstacle} />}
          <LocalLinkWarning />
          <div class="link-stock">
            <Figures
              items={{
                Sold: `${link.sold}`,
                'Being paid': `${link.held}`,
                Left: `${link.left ?? 'No limit'}`,
              }}
            />
          </div>
          <Columns aside={<PayButton link={link} allowedOrigins={allowedOrigins} />}>
            <Share link={link} />
            <About link={link} />
          </Columns>
          <Panel title="Sales">
            <Table rows={sales} columns={SALE_COLUMNS} empty={empty} />
          </Panel>
        </>
      ),
    }
  },
  actions: {
    changeLink,
    switchOff: switchLink(false, 'The link is off. Buyers who have started can still pay.'),
    switchOn: switchLink(true, 'The link is on again.'),
  },
  permissions: { changeLink: 'sell', switchOff: 'sell', switchOn: 'sell' },
}

function Unpayable({ link, obstacle }: { link: LinkView; obstacle: string }): JSX.Element {
  return (
    <Callout tone="danger">
      <strong>Buyers cannot pay through this link right now.</strong>
      <p>
        There is no way to take this price in {link.currency}. If that lasts,{' '}
        <Link to="/links/new">make a new link</Link> in another currency.
      </p>
      <small>Details: {obstacle}.</small>
    </Callout>
  )
}

function Buttons({ link }: { link: LinkView }): JSX.Element {
  const [action, label] = link.active ? ['switchOff', 'Switch off'] : ['switchOn', 'Switch on']
  return (
    <>
      <ActionDialog
        action="changeLink"
        label="Edit"
        title="Edit the link"
        submit="Save"
        needs="sell"
      >
        <DescriptionField value={link.description} />
        <StockField
          value={link.maxPayments}
          hint={`The total, including the ${link.sold} sold. Leave it blank for no limit.`}
        />
      </ActionDialog>
      <ActionForm action={action} submit={label} tone="plain" needs="sell" />
    </>
  )
}

function About({ link }: { link: LinkView }): JSX.Element {
  return (
    <Panel title="Details">
      <Details
        items={{
          'Asks for': link.collect.map((detail) => DETAIL_LABELS[detail]).join(', ') || 'Nothing',
          'Page to return to': link.successUrl,
          Created: <Time at={link.createdAt} />,
          'Link id': <Copyable value={link.id} label="Link id" />,
        }}
      />
    </Panel>
  )
}
