import type { Session } from '../../db/database.ts'
import { allTreasuries } from '../../db/queries/holdings.ts'
import { invoiceIdsAt } from '../../db/queries/invoices.ts'
import type { AddressBook } from '../../gateways/evm/log-transfers.ts'

/**
 * Asks the database about each address as it turns up. Memory does not grow with the number of
 * invoices, and one that another process has only just made is known too.
 */
export async function openAddressBook(db: Session): Promise<AddressBook> {
  const treasuries = new Set((await allTreasuries(db)).map(({ address }) => address))
  return {
    isTreasury: (address) => treasuries.has(address),
    deposits: async (addresses) =>
      new Set((await invoiceIdsAt(db, addresses)).map(({ address }) => address)),
  }
}
