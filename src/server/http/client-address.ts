import { isIP } from 'node:net'
import { getConnInfo } from '@hono/node-server/conninfo'
import type { Context as HonoContext, MiddlewareHandler } from 'hono'
import ipaddr from 'ipaddr.js'

type Address = ipaddr.IPv4 | ipaddr.IPv6
type Network = [Address, number]

declare module 'hono' {
  interface ContextVariableMap {
    trustedProxies?: readonly Network[]
  }
}

/** Some proxies add the port: `192.0.2.1:4711` or `[2001:db8::1]:4711`. */
const WITH_PORT = /^(?:\[(.+)\](?::\d+)?|([\d.]+):\d+)$/

/** Has `clientAddress` believe what proxies in these networks say. */
export function trustProxies(networks: readonly string[]): MiddlewareHandler {
  const parsed = networks.map((network) => ipaddr.parseCIDR(network))
  return (c, next) => {
    c.set('trustedProxies', parsed)
    return next()
  }
}

/** What a client is counted by: its IPv4 address, or its IPv6 /64, all of which one host may use. */
export function clientAddress(c: HonoContext): string {
  const peer = parse(getConnInfo(c).remote.address ?? '')
  if (!peer) return 'unknown'
  const proxies = c.get('trustedProxies') ?? []
  const client = behindProxies(peer, c.req.header('x-forwarded-for') ?? '', proxies)
  if (client instanceof ipaddr.IPv4) return client.toString()
  return `${new ipaddr.IPv6([...client.parts.slice(0, 4), 0, 0, 0, 0])}/64`
}

/** Each proxy appends its own peer. Anything left of the first stranger is that stranger's word. */
function behindProxies(peer: Address, forwardedFor: string, proxies: readonly Network[]): Address {
  let client = peer
  for (const entry of forwardedFor.split(',').reverse()) {
    const isProxy = proxies.some((net) => net[0].kind() === client.kind() && client.match(net))
    const earlier = isProxy && parse(entry.trim().replace(WITH_PORT, '$1$2'))
    if (!earlier) break
    client = earlier
  }
  return client
}

/** `process` reads an IPv4-mapped IPv6 address as IPv4. On its own it would accept "80" too. */
function parse(text: string): Address | undefined {
  return isIP(text) && ipaddr.isValid(text) ? ipaddr.process(text) : undefined
}
