import type { JSX } from 'hono/jsx/jsx-runtime'
import { type Asset, hasFixedPace } from '../../core/chain.ts'
import { describeMeasured, QUOTA_ADVICE, roughly } from '../../core/rpc-plans.ts'
import { duration } from '../../core/time.ts'
import type { RemovedChainView } from '../../services/back-office/chains/removed.ts'
import type { ChainView, DiscrepancyView } from '../../services/back-office/chains/status.ts'
import { adviceOnStall } from '../../services/kernel/watcher-state.ts'
import { ActionDialog } from '../parts/action.tsx'
import { Callout, Details, Empty, Panel } from '../parts/blocks.tsx'
import { Checkbox } from '../parts/fields.tsx'
import { usePage } from '../parts/page-context.ts'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { Prose } from '../parts/trouble.tsx'
import { Badge, grouped, IdLink, Time, type Tone } from '../parts/values.tsx'
import { api } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'

const COLUMNS: Column<DiscrepancyView>[] = [
  {
    label: 'Invoice',
    cell: ({ invoiceId }) => <IdLink to={`/invoices/${invoiceId}`} id={invoiceId} />,
  },
  { label: 'Asset', cell: (row) => `${row.asset} on ${row.chain}` },
  { label: 'Recorded', kind: 'number', cell: (row) => grouped(row.recordedBaseUnits) },
  { label: 'On the network', kind: 'number', cell: (row) => grouped(row.actualBaseUnits) },
  { label: 'Found', cell: (row) => <Time at={row.createdAt} /> },
]

export const chainScreen: Screen = {
  path: '/chains',
  needs: 'admin',
  async show(request) {
    const query = { cursor: request.query.cursor }
    const chains = await api<Paged<ChainView>>(request, 'listChains')
    const removed = await api<Paged<RemovedChainView>>(request, 'listRemovedChains')
    const discrepancies = await api<Paged<DiscrepancyView>>(request, 'listDiscrepancies', { query })
    return {
      title: 'Network health',
      body: (
        <>
          {chains.data.length === 0 && <Empty icon="chain" title="No network is set up" />}
          {chains.data.map((chain) => (
            <ChainPanel chain={chain} />
          ))}
          {removed.data.map((chain) => (
            <RemovedPanel chain={chain} />
          ))}
          <Panel
            title="Discrepancies"
            hint="Balances that differed from the records, in base units."
          >
            <Table
              rows={discrepancies}
              columns={COLUMNS}
              empty={<Empty icon="check" title="None has been found" />}
            />
          </Panel>
        </>
      ),
    }
  },
  permissions: { close: 'admin' },
  actions: {
    async close(request, form) {
      form.requireConfirmation()
      const body = {
        chain: form.text('subject'),
        completeSentRefunds: form.data.has('completeSentRefunds'),
        ...form.pick('reason'),
      }
      await api(request, 'closeChain', { body })
      return { notice: 'The network is closed. Its invoices are being ended.' }
    },
  },
}

const TONES: Record<ChainView['status'], Tone> = {
  up_to_date: 'success',
  behind: 'attention',
  not_read_yet: 'attention',
  stalled: 'danger',
  failing: 'danger',
}

function ChainPanel({ chain }: { chain: ChainView }): JSX.Element {
  const { id, name, chainId, confirmations, status, blockNumber, blockTime, advancedAt } = chain
  const { measured, measuredSeconds, estimatedPerDay } = chain.rpcCalls
  const configured = usePage().chains.get(id)
  const assets = configured?.assets ?? []
  const restMs = configured && !hasFixedPace(configured) && configured.idleIntervalMs
  const badge = <Badge status={status} tone={TONES[status]} />
  return (
    <Panel title={name} hint={`Chain id ${chainId}`} actions={badge}>
      <Details
        items={{
          'Read up to block': blockNumber !== null && grouped(`${blockNumber}`),
          'Time of that block': blockTime && <Time at={blockTime} />,
          'Last advanced': advancedAt && <Time at={advancedAt} />,
          'Rests when idle': restMs && `For up to ${duration(restMs)}`,
          'RPC calls, measured': describeMeasured(measured, measuredSeconds * 1000),
          'RPC calls, estimated': `About ${roughly(estimatedPerDay)} a day`,
          'A payment is final at':
            typeof confirmations === 'number'
              ? `${confirmations} confirmations`
              : `The ${confirmations} block`,
          Assets: symbolsOf(assets.filter(({ isRetired }) => !isRetired)),
          'Watched for older invoices': symbolsOf(assets.filter(({ isRetired }) => isRetired)),
        }}
      />
      {chain.exhaustedRpcs.map(({ position }) => (
        <Callout tone="danger">
          The quota of RPC URL {position} is used up. {QUOTA_ADVICE}
        </Callout>
      ))}
      {status === 'failing' && (
        <Callout tone="danger">
          The last reading failed at every RPC URL. No payment is seen until one answers.
        </Callout>
      )}
      {status === 'stalled' && (
        <Callout tone="danger">
          <p>
            <Prose text={adviceOnStall(chain.watched)} />
          </p>
        </Callout>
      )}
      {chain.rescans.map(({ lastError }) => (
        <Callout tone={lastError ? 'danger' : 'waiting'}>
          {lastError ? `A rescan is failing: ${lastError}` : 'A rescan is under way.'}
        </Callout>
      ))}
    </Panel>
  )
}

function symbolsOf(assets: readonly Asset[]): string | false {
  return assets.length > 0 && assets.map(({ symbol }) => symbol).join(', ')
}

function RemovedPanel({ chain }: { chain: RemovedChainView }): JSX.Element {
  const { id, chainId, configuredAs, closed, openRefunds } = chain
  const actions = (
    <>
      {closed ? <Badge status="closed" /> : <Badge status="removed" tone="danger" />}
      <ActionDialog
        action="close"
        needs="admin"
        subject={id}
        label="End its invoices"
        title={`End the invoices of ${id}`}
        explanation="Payments on it that are not final are given up, and their invoices cancelled, as are those that cannot be paid another way. The rest expire without it. Balance holds are released, and unsent refunds cancelled. If the network is put back, its payments are found again."
        submit="End invoices"
        tone="danger"
        reason
        confirm="I am not about to put this network back"
      >
        {openRefunds > 0 && (
          <Checkbox
            name="completeSentRefunds"
            label="A block explorer shows that the refunds being sent have been paid"
          />
        )}
      </ActionDialog>
    </>
  )
  return (
    <Panel
      title={id}
      hint={`Chain id ${chainId}. It is not in the configuration.`}
      actions={actions}
    >
      <Details
        items={{
          'Now configured as': configuredAs,
          'Open invoices': grouped(`${chain.openInvoices}`),
          'With a payment confirming': grouped(`${chain.confirmingInvoices}`),
          'With money waiting to be moved': grouped(`${chain.unsweptInvoices}`),
          'With an open refund': grouped(`${openRefunds}`),
        }}
      />
    </Panel>
  )
}
