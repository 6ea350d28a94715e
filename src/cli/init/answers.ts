import type { z } from 'zod'
import { SetupError } from '../../core/errors.ts'
import { lowerHex } from '../../core/evm.ts'
import { ADDRESS_FAULTS, recipientFault } from '../../gateways/evm/address.ts'
import { PROVIDER_NAMES } from '../../gateways/rates/providers.ts'
import { accountName } from '../../server/schemas/accounts.ts'
import { baseUrl } from '../config/chains.ts'
import { PRESETS } from '../config/presets.ts'
import type { Parse } from './prompter.ts'

export const parseName = parserOf(accountName)
export const parsePublicUrl = parserOf(baseUrl)

export function parseTreasury(text: string): string {
  const assets = Object.values(PRESETS).flatMap(({ assets }) => assets)
  const tokens = assets.flatMap(({ address }) => (address ? lowerHex(address) : []))
  const fault = recipientFault(text, tokens)
  const problem = fault && ADDRESS_FAULTS[fault]
  if (problem) throw new SetupError(`It ${problem}.`)
  return text
}

export function parseProviders(list: string): string[] {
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
