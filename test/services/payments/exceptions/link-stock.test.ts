import { describe, expect, test } from 'vitest'
import { newId } from '../../../../src/core/ids.ts'
import { insertRow } from '../../../../src/db/queries/rows.ts'
import { inTransaction } from '../../../../src/services/kernel/context.ts'
import { createInvoice, draftInvoice } from '../../../../src/services/payments/invoices/create.ts'
import { usd, useChain } from '../../../support/chain.ts'
import { openExceptions } from '../../../support/paying.ts'
import { startTillwatch } from '../../../support/server.ts'
import { DATABASES } from '../../../support/storage.ts'

const chain = useChain()
const customerAddress = {
  line1: '1 Test Street',
  line2: null,
  city: 'Testville',
  region: null,
  postalCode: '1000',
  country: 'PT',
}

describe.each(DATABASES)('on %s', (database) => {
  test('of two late payments for the last item one is accepted unattended, and the other waits for an admin', async () => {
    const tw = await startTillwatch({ database, chains: [chain.config()] })
    await tw.merchant.ok('PATCH', '/v1/merchant', { acceptLatePaymentsForSeconds: 3600 })
    const paymentLinkId = newId('plink')
    await tw.context.db.transaction((tx) =>
      insertRow(tx, 'paymentLinks', {
        id: paymentLinkId,
        merchantId: tw.merchant.id,
        description: 'Teapot',
        currency: 'USD',
        collect: [],
        maxPayments: 1,
        metadata: {},
        isActive: true,
        createdAt: tw.now(),
      }),
    )
    const buyer = { paymentLinkId, customerName: 'Test Buyer', customerAddress }
    const late = []
    for (const _ of [1, 2]) {
      const input = { amount: '10', currency: 'USD', expiresInSeconds: 60, ...buyer }
      const draft = await draftInvoice(tw.context, tw.merchant.id, input)
      late.push(
        await inTransaction(tw.context, (work) => createInvoice(work, { role: 'customer' }, draft)),
      )
    }
    await tw.merchant.createInvoice()
    await tw.advance(120_000, chain)
    await chain.mine(3)
    await tw.sync()
    for (const { depositAddress } of late) await chain.pay(chain.usdc, depositAddress, usd(10))
    await chain.mine(3)
    await tw.sync()

    const list = async (query, client = tw.merchant) =>
      (await client.ok('GET', `/v1/invoices?paymentLinkId=${paymentLinkId}${query}`)).data
    expect(await list('&status=paid')).toMatchObject([buyer])
    const waiting = (await list('')).filter((invoice) => openExceptions(invoice).length > 0)
    expect(waiting).toMatchObject([{ status: 'expired', replacedBy: null }])

    const resolve = `/v1/admin/exceptions/${waiting[0].exceptions[0].id}/resolve`
    await tw.admin.ok('POST', resolve, { action: 'accept', reason: 'Found another' })
    expect(await list('&status=paid')).toMatchObject([buyer, buyer])
    expect(await list('', tw.admin)).toHaveLength(4)
    expect(await list('&createdBefore=2001-01-01')).toEqual([])
    expect(await list('', await tw.addMerchant())).toEqual([])
  })
})
