import { Hono } from 'hono'
import type { JSX } from 'hono/jsx/jsx-runtime'
import type { Addon } from '../../checkout-ui/page.tsx'
import { chosenOption } from '../../checkout-ui/view.ts'
import { messageOf } from '../../core/errors.ts'
import { lowerHex } from '../../core/evm.ts'
import type { Context } from '../../services/kernel/context.ts'
import { readInvoice } from '../../services/payments/invoices/read.ts'
import type { InvoiceView } from '../../services/payments/records/present-invoice.ts'
import type { LocalChain } from './chain.ts'

const UNDERPAY_PERCENT = 40n

const LABELS = { pay: 'Pay', underpay: 'Underpay', reorg: 'Cause a reorg', mine: 'Mine a block' }

/** Does something on the chain, and says what it did. */
type Action = (invoice: InvoiceView, choice: string | undefined) => Promise<string>

/**
 * Buttons under the checkout page that act as the customer's wallet and as the network. They touch
 * only the chain: the server learns of what they do through its watcher.
 */
export function sandboxControls(
  context: Context,
  chain: LocalChain,
): { routes: Hono; addon: Addon } {
  const payPercent =
    (percent: bigint): Action =>
    async ({ paymentOptions }, choice) => {
      const option = chosenOption(paymentOptions, choice)
      if (!option) return 'This invoice is not asking for money.'
      const token = option.tokenAddress ? lowerHex(option.tokenAddress) : null
      const amount = (BigInt(option.amountBaseUnits) * percent) / 100n
      const { blockNumber } = await chain.pay(token, lowerHex(option.address), amount)
      return `Sent ${percent}% of ${option.amount} ${option.asset} in block ${blockNumber}.`
    }

  const actions: Record<keyof typeof LABELS, Action> = {
    pay: payPercent(100n),
    underpay: payPercent(UNDERPAY_PERCENT),
    async reorg({ transfers }) {
      const latest = transfers.findLast(({ status }) => status !== 'reorged')
      if (!latest) return 'Pay first: a reorg undoes the latest payment.'
      await chain.reorgFrom(latest.blockNumber)
      return `Replaced the chain from block ${latest.blockNumber} on, without the latest payment.`
    },
    async mine() {
      await chain.mine()
      return 'Mined a block.'
    },
  }

  const routes = new Hono()
    .get('/sandbox/controls.js', (c) => c.body(SCRIPT, 200, { 'content-type': 'text/javascript' }))
    .get('/sandbox/controls.css', (c) => c.body(STYLE, 200, { 'content-type': 'text/css' }))
  for (const [name, action] of Object.entries(actions)) {
    routes.post(`/sandbox/:id/${name}`, async (c) => {
      const invoice = await readInvoice(context, c.req.param('id'))
      return c.text(await action(invoice, c.req.query('pay')).catch(messageOf))
    })
  }
  return {
    routes,
    addon: ({ invoice }) => invoice.depositAddress && <Controls invoiceId={invoice.id} />,
  }
}

function Controls({ invoiceId }: { invoiceId: string }): JSX.Element {
  return (
    <aside class="sandbox" aria-label="Sandbox" lang="en">
      <link rel="stylesheet" href="/sandbox/controls.css" />
      <p>
        <strong>Sandbox.</strong> Each button acts on a local chain, with test money.
      </p>
      <div>
        {Object.entries(LABELS).map(([name, label]) => (
          <button type="button" data-action={`/sandbox/${invoiceId}/${name}`} disabled>
            {label}
          </button>
        ))}
      </div>
      <output />
      <script type="module" src="/sandbox/controls.js" />
    </aside>
  )
}

const SCRIPT = `
const output = document.querySelector('.sandbox output')
for (const button of document.querySelectorAll('.sandbox button')) {
  button.onclick = async () => {
    button.disabled = true
    try {
      const response = await fetch(button.dataset.action + location.search, { method: 'POST' })
      output.textContent = await response.text()
    } finally {
      button.disabled = false
    }
  }
  button.disabled = false
}`

const STYLE = `
.sandbox { display: grid; order: -1; gap: 0.5rem; align-content: start; padding-block: 0.75rem 0.25rem; border-bottom: 1px dashed var(--muted); font-size: 0.875rem }
@media (min-width: 62rem) {
  .split > .sandbox { position: fixed; bottom: 1.5rem; left: 1.5rem; width: 25rem; padding: 1rem 1rem 0.5rem }
  .sandbox { border: 1px dashed var(--muted); border-radius: 0.75rem; background: var(--card) }
}
@media print { .sandbox { display: none } }
.sandbox div { display: flex; flex-wrap: wrap; gap: 0.4rem }
.sandbox output { min-height: 2.9em; color: var(--muted) }`
