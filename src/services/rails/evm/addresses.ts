import type { Address } from '../../../core/chain.ts'
import { Refusal } from '../../../core/errors.ts'
import { lowerHex, tokenAddresses } from '../../../core/evm.ts'
import type { Session } from '../../../db/database.ts'
import { invoiceIdsAt } from '../../../db/queries/invoices.ts'
import { ADDRESS_FAULTS, recipientFault } from '../../../gateways/evm/address.ts'
import { tokenDecimals } from '../../../gateways/evm/payouts.ts'
import type { EvmParts } from './context.ts'

const FAULTS = {
  ...ADDRESS_FAULTS,
  deposit: "is an invoice's deposit address, not a wallet",
  operator: "is the server's own wallet",
  token: "is a token's contract, not a wallet",
}

/** Its `fault` lets a page say the same in the customer's language. */
export class BadAddress extends Refusal {
  constructor(
    field: string,
    readonly fault: keyof typeof FAULTS,
  ) {
    super('invalid_request', `${field}: ${FAULTS[fault]}`, [{ field, message: FAULTS[fault] }])
  }
}

/** Refuses an address that is mistyped, that nobody can spend from, or that is an invoice's. */
export async function checkRecipient(
  { evmClients }: EvmParts,
  session: Session,
  field: string,
  text: string,
): Promise<Address> {
  const tokens = [...evmClients.values()].flatMap(({ chain }) => tokenAddresses(chain))
  const fault = recipientFault(text, tokens)
  if (fault) throw new BadAddress(field, fault)
  const address = lowerHex(text)
  if ((await invoiceIdsAt(session, [address])).length > 0) {
    throw new BadAddress(field, 'deposit')
  }
  return address
}

/** Also asks the chains that a refund may be sent on whether it is some other token's contract. */
export async function checkDestination(
  evm: EvmParts,
  session: Session,
  chains: readonly string[],
  text: string,
): Promise<Address> {
  const address = await checkRecipient(evm, session, 'destination', text)
  if (address === evm.operator.wallet?.address) {
    throw new BadAddress('destination', 'operator')
  }
  for (const chain of new Set(chains)) {
    // A customer should not have to wait out an outage to leave an address.
    const decimals = await evm.evmClients
      .get(chain)
      ?.withReader((reader) => tokenDecimals(reader, address))
      .catch(() => undefined)
    if (decimals !== undefined) throw new BadAddress('destination', 'token')
  }
  return address
}
