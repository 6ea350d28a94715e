import { expect, test } from 'vitest'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'

const PATH = '/v1/payment-links'
const MUG = { description: 'Blue mug', currency: 'usd', amount: '10' }

test.each(DATABASES)(
  'on %s, only its merchant lists, reads and changes a link',
  async (database) => {
    const tw = await startTillwatch({ database })
    const { status, body: link } = await tw.merchant.post(PATH, { ...MUG, maxPayments: 5 })
    expect([status, link.url]).toEqual([201, `${tw.url}/buy/${link.id}`])
    expect(link).toMatchObject({ amount: '10.00', currency: 'USD', active: true, sold: 0, left: 5 })

    const changes = { active: false, description: 'Red mug' }
    const changed = await tw.merchant.ok('PATCH', `${PATH}/${link.id}`, changes)
    expect(changed).toEqual({ ...link, ...changes })
    expect(await tw.merchant.ok('GET', PATH)).toEqual({ data: [changed], nextCursor: null })

    const other = await tw.addMerchant()
    expect((await other.ok('GET', PATH)).data).toEqual([])
    expect((await other.get(`${PATH}/${link.id}`)).status).toBe(404)
    expect((await other.call('PATCH', `${PATH}/${link.id}`, { active: true })).status).toBe(404)
  },
)

test('a link that could not work is refused with the field at fault', async () => {
  const tw = await startTillwatch()
  for (const [fields, field] of [
    [{ description: ' ' }, 'description'],
    [{ currency: 'DOGE' }, 'currency'],
    [{ amount: '1.001' }, 'amount'],
    [{ minAmount: '1' }, 'minAmount'],
    [{ amount: null, minAmount: '1.001' }, 'minAmount'],
    [{ collect: ['phone'] }, 'collect[0]'],
    [{ maxPayments: 0 }, 'maxPayments'],
    [{ successUrl: 'javascript:alert(1)' }, 'successUrl'],
  ]) {
    const { status, body } = await tw.merchant.post(PATH, { ...MUG, ...fields })
    expect([status, body.errors?.[0].field]).toEqual([422, field])
  }
})
