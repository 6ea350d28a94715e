import type { z } from 'zod'
import { SetupError } from '../../core/errors.ts'
import { lowerHex } from '../../core/evm.ts'
import { ADDRESS_FAULTS, recipientFault } from '../../gateways/evm/address.ts'
import { PROVIDER_NAMES } from '../../gateways/rates/providers.ts'
import { accountName } from '../../server/schemas/accounts.ts'
import { baseUrl } from '../config/chains.ts'
import { PRESETS } from '../config/presets.ts'
import { paragraph } from '../terminal.ts'
import { ABOUT_OPERATOR, ABOUT_PUBLIC_URL, ABOUT_RPC_URL, ABOUT_TREASURY } from './explanations.ts'
import { addRpcUrl, chooseAssets, type Network, symbolsOf } from './networks.ts'
import type { Parse, Prompter } from './prompter.ts'

const DEFAULT_NAME = 'Shop'

export type InitFlags = {
  treasury?: string
  rpcUrl?: string[]
  name?: string
  assets?: string
  publicUrl?: string
  port?: number
  rateProviders?: string
  operatorWallet?: boolean
}

export type Plan = {
  merchant: { name: string; treasury: string }
  networks: Network[]
  server: { port?: number; publicUrl?: string }
  providers?: string[]
  wantsOperatorWallet: boolean
}

/** With a `fallback`, even an undefined one, it need not be answered. */
type Question<Value> = {
  flag: string
  about?: string
  text: string
  parse: Parse<Value>
  fallback?: Value
}

/** Takes each answer from its flag, or else from the person at the terminal, if there is one. */
export async function interview(flags: InitFlags, prompter?: Prompter): Promise<Plan> {
  const { rateProviders: list, port } = flags
  const providers =
    list === undefined ? undefined : await fromFlag('--rate-providers', list, parseProviders)
  const treasury = await settle(flags.treasury, prompter, {
    flag: '--treasury',
    about: ABOUT_TREASURY,
    text: 'Wallet address that receives the money',
    parse: parseTreasury,
  })
  const found = await findNetworks(flags.rpcUrl, prompter)
  const networks = await settle(flags.assets, prompter, {
    flag: '--assets',
    text: `Assets to accept [${symbolsOf(found).join()}]`,
    parse: (text) => chooseAssets(found, text),
    fallback: found,
  })
  const name = await settle(flags.name, prompter, {
    flag: '--name',
    text: `Name that customers see [${DEFAULT_NAME}]`,
    parse: parseName,
    fallback: DEFAULT_NAME,
  })
  const publicUrl = await settle<string | undefined>(flags.publicUrl, prompter, {
    flag: '--public-url',
    about: ABOUT_PUBLIC_URL,
    text: 'Public URL of this server [none yet]',
    parse: parsePublicUrl,
    fallback: undefined,
  })
  const wantsOperatorWallet = flags.operatorWallet ?? (await offerOperatorWallet(prompter))
  const merchant = { name, treasury }
  return { merchant, networks, server: { port, publicUrl }, providers, wantsOperatorWallet }
}

async function offerOperatorWallet(prompter?: Prompter): Promise<boolean> {
  if (!prompter) return false
  prompter.explain(ABOUT_OPERATOR)
  return prompter.ask('Make an operator wallet? [Y/n]', (answer) => {
    if (!/^(y|yes|n|no|)$/i.test(answer)) throw new SetupError('Answer yes or no.')
    return !/^n/i.test(answer)
  })
}

async function settle<Value>(
  given: string | undefined,
  prompter: Prompter | undefined,
  question: Question<Value>,
): Promise<Value> {
  const { flag, about, text, parse } = question
  if (given !== undefined) return fromFlag(flag, given, parse)
  const isOptional = 'fallback' in question
  const orFallback: Parse<Value> = (answer) =>
    !answer && isOptional ? (question.fallback as Value) : parse(answer)
  if (about) prompter?.explain(about)
  if (prompter) return prompter.ask(text, orFallback)
  if (isOptional) return orFallback('')
  throw missing(flag, about)
}

async function findNetworks(urls: string[] | undefined, prompter?: Prompter): Promise<Network[]> {
  let networks: Network[] = []
  const add: Parse<Network[]> = (url) => addRpcUrl(networks, url)
  if (urls) {
    for (const url of urls) networks = await fromFlag('--rpc-url', url, add)
    return networks
  }
  if (!prompter) throw missing('--rpc-url', ABOUT_RPC_URL)
  prompter.explain(ABOUT_RPC_URL)
  let more: Network[] | undefined = await prompter.ask('RPC URL', add)
  while (more) {
    networks = more
    prompter.tell(`Found ${networks.map(({ name }) => name).join(', ')}.`)
    const question = 'Another RPC URL, for another network or as a spare [no more]'
    more = await prompter.ask(question, (url) => (url ? add(url) : undefined))
  }
  return networks
}

/** The value is not quoted, because it may hold a key. */
async function fromFlag<Value>(flag: string, text: string, parse: Parse<Value>): Promise<Value> {
  try {
    return await parse(text.trim())
  } catch (cause) {
    throw cause instanceof SetupError
      ? new SetupError(`${flag}: ${cause.message}`, { cause })
      : cause
  }
}

function missing(flag: string, about?: string): SetupError {
  const explanation = about ? `\n\n${paragraph(about)}` : ''
  return new SetupError(`${flag} is required when there is no terminal to ask on.${explanation}`)
}

const parseName = parserOf(accountName)
const parsePublicUrl = parserOf(baseUrl)

function parseTreasury(text: string): string {
  const assets = Object.values(PRESETS).flatMap(({ assets }) => assets)
  const tokens = assets.flatMap(({ address }) => (address ? lowerHex(address) : []))
  const fault = recipientFault(text, tokens)
  const problem = fault && ADDRESS_FAULTS[fault]
  if (problem) throw new SetupError(`It ${problem}.`)
  return text
}

function parseProviders(list: string): string[] {
  if (list === 'none') return []
  const names = [...new Set(list.split(',').map((name) => name.trim()))]
  if (names.every((name) => PROVIDER_NAMES.some((known) => known === name))) return names
  throw new SetupError(`It must be none, or any of ${PROVIDER_NAMES.join(', ')}.`)
}

function parserOf(schema: z.ZodType<string>): Parse<string> {
  return (text) => {
    const { data, error } = schema.safeParse(text)
    if (error) throw new SetupError(`It ${error.issues[0]?.message}.`)
    return data
  }
}
