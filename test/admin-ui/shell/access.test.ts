import { expect, test } from 'vitest'
import { SECTIONS } from '../../../src/admin-ui/screens/all.ts'
import { startRefunding } from '../../services/payments/refunds/setup.ts'
import { useChain } from '../../support/chain.ts'
import { startReceiver } from '../../support/receiver.ts'
import { startTillwatch } from '../../support/server.ts'
import { auditTrail, joined } from '../setup.ts'

const chain = useChain()

const SCREENS = SECTIONS.flatMap(({ screens }) => screens)

test('staff and read-only people see no claim link, and can run no action beyond their role', async () => {
  const world = await startRefunding(chain, { paid: 12 })
  const { tw, invoice } = world
  await tw.merchant.ok('POST', '/v1/webhook-endpoints', { url: (await startReceiver()).url })
  const refund = await world.open({ amount: '1.00', destination: undefined })
  const [event] = await tw.merchant.events()
  const link = await tw.merchant.ok('POST', '/v1/payment-links', {
    description: 'Tea',
    currency: 'USD',
  })
  const people = { staff: await joined(tw, 'staff'), read_only: await joined(tw, 'read_only') }
  const state = async () => [await tw.merchant.events(), await auditTrail(tw)]
  const before = await state()

  for (const [role, { get, act }] of Object.entries(people)) {
    const allowed = role === 'staff' ? ['look', 'sell'] : ['look']
    for (const screen of SCREENS) {
      for (const { id } of screen.path.includes(':id') ? [invoice, refund, event, link] : [{}]) {
        const path = screen.path.replace(':id', id).replace(/\/$/, '')
        const { status, html } = await get(path)
        expect(html, path).not.toContain(refund.claimUrl.split('/').at(-1))
        expect(status, path).toBeLessThan(500)
        if (status === 404) continue
        const beyond = Object.keys(screen.actions ?? {}).filter(
          (name) => !allowed.includes(screen.permissions?.[name]),
        )
        for (const action of beyond) {
          expect(html, `${role} ${path}`).not.toContain(`name="_action" value="${action}"`)
          const { status, text } = await act(path, action)
          expect([status, text], `${role} ${path} ${action}`).toEqual([
            403,
            expect.stringContaining('Only an owner'),
          ])
        }
      }
    }
    expect((await get(`/invoices/${invoice.id}`)).text).toContain(
      'Refund Only an owner can do this.',
    )
  }
  expect(await state()).toEqual(before)
})

test('staff sell under their own name, and cancel only what has received nothing', async () => {
  const { tw, invoice } = await startRefunding(chain, { paid: 4 })
  const staff = await joined(tw, 'staff')
  const refused = await staff.act(`/invoices/${invoice.id}`, 'cancel')
  expect([refused.status, refused.text]).toEqual([403, expect.stringContaining('opens a refund')])
  expect((await tw.merchant.ok('GET', `/v1/invoices/${invoice.id}`)).status).toBe('partial')

  const { id } = await tw.merchant.createInvoice()
  await staff.act(`/invoices/${id}`, 'cancel')
  expect((await auditTrail(tw)).at(-1)).toMatchObject({
    action: 'cancelInvoice',
    subjectId: id,
    actor: 'Test staff (staff@shop.example)',
    adminId: null,
  })
})

test('an owner is asked for a merchant only once there are several, and staff never leave theirs', async () => {
  const tw = await startTillwatch()
  const [owner, staff] = [await joined(tw, 'owner'), await joined(tw, 'staff')]
  const { html } = await owner.get('/settings')
  expect(html).toContain('Test Shop')
  expect(html).not.toMatch(/merchant=|switcher/)

  const other = await tw.addMerchant({ name: 'Other Shop' })
  expect((await owner.get('/settings')).text).toContain('Choose a merchant')
  expect((await staff.get(`/settings?merchant=${other.id}`)).html).not.toContain('Other Shop')
})
