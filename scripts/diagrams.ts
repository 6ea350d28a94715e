import { transactionMachine } from '../src/core/balance-transaction.ts'
import { cardMachine } from '../src/core/card/machine.ts'
import { invoiceMachine } from '../src/core/invoice/machine.ts'
import type { Machine } from '../src/core/machine.ts'
import { orderMachine } from '../src/core/order.ts'
import { refundMachine } from '../src/core/refund.ts'
import { subscriberMachine } from '../src/core/subscription/machine.ts'

export const LIFECYCLES_PAGE = new URL('../docs/lifecycles.md', import.meta.url)

/** More arrows than this, alike but for one end, would bury the others. */
const MAX_FAN = 6

const MACHINES: Machine<string, string, never>[] = [
  invoiceMachine,
  refundMachine,
  cardMachine,
  transactionMachine,
  orderMachine,
  subscriberMachine,
]

/** Redraws each diagram on a page from the table that it names in its first line. */
export function redrawDiagrams(page: string): string {
  return MACHINES.reduce((text, machine) => {
    const heading = `%% Generated from the ${machine.name} table by \`npm run diagrams\``
    const start = text.indexOf(heading)
    if (start === -1) throw new Error(`The page has no diagram that starts with: ${heading}`)
    const end = text.indexOf('\n```', start)
    return `${text.slice(0, start)}${heading}\n${draw(machine)}${text.slice(end)}`
  }, page)
}

function draw({ initial, edges }: Machine<string, string, never>): string {
  const starts = initial.length > MAX_FAN ? [initial[0]] : initial
  const arrows = edges.flatMap(({ from, on, to, by }) => {
    const who = by.join() === 'system' || from.length > MAX_FAN ? '' : ` (${by.join(', ')})`
    const sources = from.length > MAX_FAN ? ['any'] : from.filter((status) => status !== to)
    return sources.map((status) => `${node(status)} --> ${node(to)}: ${on}${who}`)
  })
  return ['stateDiagram-v2', ...starts.map((status) => `[*] --> ${node(status)}`), ...arrows].join(
    '\n  ',
  )
}

/** Mermaid takes no slash in a name. */
function node(status: string): string {
  return status.replace('/', '__')
}
