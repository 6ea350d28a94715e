import type { Address } from '../../../core/chain.ts'
import { Refusal } from '../../../core/errors.ts'
import type { Row } from '../../../db/schema/tables.ts'
import { displayAddress } from '../../../gateways/evm/address.ts'
import type { EvmClient } from '../../../gateways/evm/client.ts'
import type { EvmContext } from './context.ts'

/** A contract wallet's address is nobody's on a chain where that wallet has not been deployed. */
export async function treasuryObstacle(
  context: EvmContext,
  { chain, withReader }: EvmClient,
  treasury: Address,
): Promise<string | undefined> {
  const code = await withReader((reader) => reader.code(treasury))
  return code === '0x' ? dangerWithoutCode(context, treasury, chain.name) : undefined
}

/** For a treasury that the caller has found to be no contract `there`. */
export async function refuseIfContractElsewhere(
  context: EvmContext,
  invoice: Row<'invoices'>,
  there: string,
): Promise<void> {
  const danger = await dangerWithoutCode(context, invoice.treasury, there)
  const advice = 'Deploy the same wallet there first, or use --force if you control that address.'
  if (danger) throw new Refusal('conflict', `${danger}. ${advice}`)
}

async function dangerWithoutCode(
  { sweepability }: EvmContext,
  treasury: Address,
  there: string,
): Promise<string | undefined> {
  const risk = await sweepability.riskOf(treasury)
  return risk && `The treasury ${displayAddress(treasury)} ${risk}, and has no code on ${there}`
}
