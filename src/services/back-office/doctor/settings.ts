import ipaddr from 'ipaddr.js'
import type { Chain } from '../../../core/chain.ts'
import { type Outcome, ok, problem, warning } from './finding.ts'

const LOCAL_NAME = /^[^.]*$|\.(localhost|local|internal|lan|home\.arpa)$/

/** Every invoice can be paid on every chain, so one testnet makes all of them free. */
export function testnetDanger(
  chains: readonly Pick<Chain, 'id' | 'testnet'>[],
): string | undefined {
  const [test, real] = [true, false].map((wanted) =>
    chains.flatMap(({ id, testnet }) => (testnet === wanted ? id : [])).join(', '),
  )
  if (!test || !real) return undefined
  return (
    `A testnet (${test}) is beside a real network (${real}), so free coins would pay real ` +
    'invoices. Give the testnet an install of its own.'
  )
}

export function checkChainList(chains: readonly Chain[]): Outcome {
  if (chains.length === 0) {
    return problem('There is none, so nothing can be paid. Add one to "chains", with its RPC URL.')
  }
  const danger = testnetDanger(chains)
  return danger ? problem(danger) : ok(chains.map(({ id }) => id).join(', '))
}

/** Judged by its form alone: that it answers on this machine says nothing about a customer's. */
export function checkPublicUrl(publicUrl: string): Outcome {
  const { protocol, hostname, origin } = new URL(publicUrl)
  const host = hostname.replace(/^\[|\]$|\.$/g, '')
  const isLocal = ipaddr.isValid(host)
    ? ipaddr.process(host).range() !== 'unicast'
    : LOCAL_NAME.test(host)
  const advice = 'Set server.publicUrl to the https address of a proxy in front of this server.'
  if (isLocal) return warning(`Customers cannot reach ${origin} from the internet. ${advice}`)
  if (protocol === 'https:') return ok(origin)
  return warning(
    `${origin} is not https, so a deposit address can be swapped on the way. ${advice}`,
  )
}
