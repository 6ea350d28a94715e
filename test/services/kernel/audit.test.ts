import { describe, expect, test } from 'vitest'
import { routesByTag } from '../../../src/server/routes/all.ts'
import { createPerson } from '../../../src/services/accounts/people.ts'
import { raiseAlert } from '../../../src/services/kernel/alerts.ts'
import { inTransaction } from '../../../src/services/kernel/context.ts'
import { TREASURY, usd, useChain } from '../../support/chain.ts'
import { STRANGER } from '../../support/contracts.ts'
import { DATABASES } from '../../support/storage.ts'
import { CUSTOMER, startRefunding } from '../payments/refunds/setup.ts'

const chain = useChain()

const ADMIN_CHANGES = Object.values(routesByTag)
  .flat()
  .filter(({ method, roles }) => method !== 'get' && roles.includes('admin'))

const logOf = async ({ admin }, query = 'limit=100') =>
  (await admin.ok('GET', `/v1/admin/audit-log?${query}`)).data.reverse()

describe.each(DATABASES)('on %s', (database) => {
  test('every route by which an admin changes something leaves a row with who and why', async () => {
    const { tw, invoice, receive } = await startRefunding(chain, { database, paid: 12 })
    const partial = await tw.merchant.createInvoice()
    const { transactionHash: txHash } = await receive(chain.usdc, usd(4), partial.depositAddress)
    const expected = []
    async function run(action, id, body) {
      const { method, path } = ADMIN_CHANGES.find(({ name }) => name === action)
      const reason = `Because of ${action}`
      const answer = await tw.admin.ok(method.toUpperCase(), path.replace('{id}', id), {
        ...body,
        reason,
      })
      const who = { adminId: tw.admin.id, actor: 'Test Admin' }
      const subjectId = id ?? answer.id ?? null
      expected.push({ ...who, action, subjectId, reason, details: body ?? {} })
      return answer
    }

    const refund = await run('createRefund', invoice.id, { amount: '1.00' })
    await run('setRefundDestination', refund.id, { destination: CUSTOMER })
    await run('sendRefund', refund.id, { txHash: `0x${'1'.repeat(64)}` })
    await run('failRefund', refund.id)
    await run('cancelRefund', refund.id)
    const [overpaid] = (await tw.merchant.invoice(invoice)).exceptions
    await run('resolveException', overpaid.id, { action: 'keep' })
    await run('forceCompleteInvoice', partial.id)
    await run('cancelInvoice', (await tw.merchant.createInvoice()).id)
    await run('createSweep', undefined, { chain: 'local' })
    await run('createRescan', undefined, { chain: 'local', fromBlock: 1 })
    await run('checkTransaction', undefined, { chain: 'local', txHash })
    const shop = await run('createMerchant', undefined, { name: 'Second', treasury: TREASURY })
    await run('changeTreasury', shop.id, { treasury: STRANGER })
    const key = await run('createMerchantApiKey', shop.id)
    await run('revokeApiKey', key.id)
    await run('createApiKey')
    const link = await tw.merchant.ok('POST', '/v1/payment-links', {
      description: 'Tip',
      currency: 'USD',
    })
    await run('updatePaymentLink', link.id, { active: false })
    await run('revokeInvitation', (await run('createInvitation', undefined, { role: 'owner' })).id)
    const staff = {
      name: 'Test Staff',
      email: 'staff@shop.example',
      role: 'staff',
      merchantId: shop.id,
      passwordHash: '',
    }
    const person = await inTransaction(tw.context, (work) => createPerson(work, staff))
    await run('createRecoveryLink', person.id)
    await run('removePerson', person.id)
    const alert = {
      kind: 'capture_failed',
      merchantId: shop.id,
      subjectId: shop.id,
      message: 'Gone',
    }
    await inTransaction(tw.context, (work) => raiseAlert(work, alert))
    await run('dismissAlert', (await tw.admin.ok('GET', '/v1/admin/alerts')).data[0].id)

    await tw.restart({ chains: [] })
    await run('closeChain', undefined, { chain: 'local' })

    const log = await logOf(tw)
    expect(log.map(({ id, at, ...row }) => row)).toEqual(expected)
    expect(log.map(({ action }) => action).sort()).toEqual(
      ADMIN_CHANGES.map(({ name }) => name).sort(),
    )
    expect(await logOf(tw, `subjectId=${refund.id}`)).toEqual(log.slice(1, 5))
  })

  test("a refusal, a repeat or a merchant's request leaves no row, and none can be changed", async () => {
    const { tw, invoice, ask } = await startRefunding(chain, { database })
    const path = `/v1/admin/invoices/${invoice.id}/refunds`
    const once = () => tw.admin.post(path, { reason: 'Returned' }, { 'idempotency-key': 'once' })
    const answers = [
      await ask({ amount: '10.01' }),
      await ask({ reason: undefined }),
      ...(await Promise.all([once(), once()])),
      await ask(),
      await tw.merchant.post('/v1/api-keys', {}),
      await tw.merchant.get('/v1/admin/audit-log'),
    ]
    expect(answers.map(({ status }) => status)).toEqual([422, 422, 201, 201, 409, 201, 403])

    const { db } = tw.context
    const { auditLog } = db.tables
    const edit = async ({ sql }) => await sql.update(auditLog).set({ reason: 'Another' })
    await expect(db.transaction(edit)).rejects.toThrow()
    await expect(db.transaction(async ({ sql }) => await sql.delete(auditLog))).rejects.toThrow()
    expect(await logOf(tw)).toMatchObject([{ action: 'createRefund', reason: 'Returned' }])
  })
})
