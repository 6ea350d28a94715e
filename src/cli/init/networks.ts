import { setTimeout as delay } from 'node:timers/promises'
import { messageOf, SetupError } from '../../core/errors.ts'
import { createReader, type Reader } from '../../gateways/evm/reader.ts'
import { connectRpc } from '../../gateways/evm/rpc.ts'
import { testnetDanger } from '../../services/back-office/doctor/settings.ts'
import { httpUrl } from '../config/chains.ts'
import { expandVariables } from '../config/load.ts'
import { PRESETS } from '../config/presets.ts'
import { entryFromViem } from './other-chains.ts'

/** A chain that `init` has recognised, and what it will write for it. */
export type Network = {
  id: string
  name: string
  chainId: number
  testnet: boolean
  symbols: string[]
  /** As they were typed, so that a `${NAME}` stays out of the file. */
  rpcUrls: string[]
  /** The rest of its entry in `chains`. */
  entry: { preset: string; assets?: string[] } | { id: string }
}

export function readerAt(url: string): Reader {
  return createReader(connectRpc(url), delay)
}

/** Asks a URL which chain it serves. A second URL of a chain joins that chain's failover list. */
export async function addRpcUrl(networks: readonly Network[], url: string): Promise<Network[]> {
  const { reader, chainId } = await reach(url)
  const known = networks.find((network) => network.chainId === chainId)
  if (known) {
    const rpcUrls = [...new Set([...known.rpcUrls, url])]
    return networks.map((network) => (network === known ? { ...known, rpcUrls } : network))
  }
  const all = [...networks, { ...(await recognise(reader, chainId)), chainId, rpcUrls: [url] }]
  const danger = testnetDanger(all)
  if (danger) throw new SetupError(danger)
  return all
}

/** Each chain keeps those of the listed assets that it has. */
export function chooseAssets(networks: readonly Network[], list: string): Network[] {
  const wanted = list
    .toUpperCase()
    .split(/[\s,]+/)
    .filter(Boolean)
  const offered = symbolsOf(networks)
  const stranger = wanted.find((symbol) => !offered.some((own) => own.toUpperCase() === symbol))
  if (stranger) throw new SetupError(`${stranger} is not one of ${offered.join(', ')}.`)

  return networks.map((network) => {
    const { name, entry } = network
    const symbols = network.symbols.filter((symbol) => wanted.includes(symbol.toUpperCase()))
    if (symbols.length === 0) {
      throw new SetupError(`${name} would have no asset. It has ${network.symbols.join(', ')}.`)
    }
    return { ...network, symbols, entry: 'preset' in entry ? { ...entry, assets: symbols } : entry }
  })
}

export function symbolsOf(networks: readonly Network[]): string[] {
  return [...new Set(networks.flatMap(({ symbols }) => symbols))]
}

async function reach(url: string): Promise<{ reader: Reader; chainId: number }> {
  try {
    const { data } = httpUrl.safeParse(expandVariables(url))
    if (!data) throw new Error('It must be an http or https URL.')
    const reader = readerAt(data)
    return { reader, chainId: await reader.chainId() }
  } catch (cause) {
    throw new SetupError(messageOf(cause), { cause })
  }
}

async function recognise(
  reader: Reader,
  chainId: number,
): Promise<Omit<Network, 'chainId' | 'rpcUrls'>> {
  const [id, preset] = Object.entries(PRESETS).find(([, p]) => p.chainId === chainId) ?? []
  if (id && preset) {
    const { name, testnet = false, assets } = preset
    return { id, name, testnet, symbols: assets.map(({ symbol }) => symbol), entry: { preset: id } }
  }
  const entry = await entryFromViem(reader, chainId)
  const { name, testnet, assets } = entry
  return { id: entry.id, name, testnet, symbols: assets.map(({ symbol }) => symbol), entry }
}
