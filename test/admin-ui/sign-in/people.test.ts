import { TOTP } from 'otpauth'
import { describe, expect, test } from 'vitest'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { auditTrail, follow, formIn, joined, newVisitor, PASSWORD } from '../setup.ts'

const MINUTE_MS = 60_000
const DAY_MS = 86_400_000

const invite = (tw, body) => tw.admin.ok('POST', '/v1/admin/invitations', body)
const pathOf = (url) => url.replace(/.*\/dashboard/, '')
const statusOf = async (visitor) => (await visitor.get('/account')).status

describe.each(DATABASES)('on %s', (database) => {
  test('a link makes one person, however often it is opened or sent, and stores no secret', async () => {
    const tw = await startTillwatch({ database })
    const { url } = await invite(tw, { role: 'owner' })
    const visitors = [newVisitor(tw), newVisitor(tw)]
    const fields = { name: 'Test Owner', email: 'R&D@Büro.example', password: PASSWORD }
    const short = await follow(visitors[0], url, { ...fields, password: 'short' })
    expect([short.status, short.text]).toEqual([422, expect.stringContaining('at least 12')])

    const forms = await Promise.all(
      visitors.map(async ({ get }) => formIn(await get(pathOf(url)), '_csrf')),
    )
    const answers = await Promise.all(
      visitors.map(({ post }, index) => post(pathOf(url), { ...forms[index], ...fields })),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([303, 404])
    expect((await newVisitor(tw).get(pathOf(url))).text).toContain('has been used, or has expired')
    const again = await follow(newVisitor(tw), (await invite(tw, { role: 'staff' })).url, fields)
    expect(again.text).toContain('belongs to someone who can sign in already')

    expect((await newVisitor(tw).signInAs(' r&d@BÜRO.example ')).to).toBe('/dashboard')
    const { sql, tables } = tw.context.db
    const rows = await Promise.all(
      [tables.people, tables.invitations, tables.auditLog].map((table) => sql.select().from(table)),
    )
    expect(rows[0]).toEqual([
      expect.objectContaining({ passwordHash: expect.stringMatching(/^scrypt\$32768\$/) }),
    ])
    expect(JSON.stringify([rows, tw.logs])).not.toMatch(
      new RegExp(`${PASSWORD}|${url.split('/').at(-1)}`),
    )
  })

  test('removing an owner ends their sign-ins, admin keys and invitations, and the log keeps their name', async () => {
    const tw = await startTillwatch({ database })
    const [first, second] = [
      await joined(tw, 'owner'),
      await joined(tw, 'owner', 'second@shop.example'),
    ]
    const [apiKey] = /tw_admin_\w{48}/.exec((await second.act('/keys?kind=admin', 'create')).text)
    const [link] = /http\S+join\S+/.exec(
      (await second.act('/people', 'invite', { role: 'owner' })).text,
    )
    expect((await first.act('/people', 'remove', { subject: first.id })).text).toContain(
      'cannot remove yourself',
    )
    expect((await first.act('/people', 'recover', { subject: second.id })).status).toBe(403)

    await first.act('/people', 'remove', { subject: second.id })
    expect([await statusOf(first), await statusOf(second)]).toEqual([200, 303])
    expect((await newVisitor(tw).signInAs(second.email)).status).toBe(401)
    expect((await tw.client(apiKey).call('GET', '/v1/admin/people')).status).toBe(401)
    expect((await newVisitor(tw).get(pathOf(link))).status).toBe(404)
    expect(
      (await auditTrail(tw)).slice(-3).map(({ action, actor }) => `${action} ${actor}`),
    ).toEqual([
      'createApiKey Test owner (second@shop.example)',
      'createInvitation Test owner (second@shop.example)',
      'removePerson Test owner (owner@shop.example)',
    ])
  })
})

test('a link ends after seven days or when revoked, and staff of one of several merchants need it named', async () => {
  const tw = await startTillwatch()
  const [kept, revoked] = [await invite(tw, { role: 'staff' }), await invite(tw, { role: 'staff' })]
  const opens = async ({ url }) => (await newVisitor(tw).get(pathOf(url))).status
  await tw.admin.ok('POST', `/v1/admin/invitations/${revoked.id}/revoke`, {})
  await tw.advance(7 * DAY_MS - MINUTE_MS)
  expect([await opens(kept), await opens(revoked)]).toEqual([200, 404])
  await tw.advance(MINUTE_MS)
  expect(await opens(kept)).toBe(404)
  expect((await tw.admin.ok('GET', '/v1/admin/invitations')).data).toEqual([])

  const { id: merchantId } = await tw.addMerchant()
  for (const body of [{ role: 'staff' }, { role: 'owner', merchantId }]) {
    expect((await tw.admin.call('POST', '/v1/admin/invitations', body)).status).toBe(422)
  }
})

test('a wrong password and an unknown address get one answer, and a new password ends other sign-ins', async () => {
  const tw = await startTillwatch()
  const staff = await joined(tw, 'staff')
  const elsewhere = newVisitor(tw)
  for (const [email, password] of [
    [staff.email, `${PASSWORD} `],
    ['nobody@shop.example', PASSWORD],
    ['a\0b', PASSWORD],
  ]) {
    const { status, text } = await elsewhere.signInAs(email, password)
    expect([status, text]).toEqual([
      401,
      expect.stringContaining('The e-mail address or the password is wrong'),
    ])
  }
  await elsewhere.signInAs(staff.email)
  const newPassword = 'a different long one'
  expect((await staff.act('/account', 'password', { password: 'guess', newPassword })).status).toBe(
    422,
  )
  expect(await statusOf(elsewhere)).toBe(200)
  await staff.act('/account', 'password', { password: PASSWORD, newPassword })
  expect([await statusOf(staff), await statusOf(elsewhere)]).toEqual([200, 303])
  expect((await elsewhere.signInAs(staff.email, newPassword)).status).toBe(303)
})

test('a second factor takes each code once, slows guessing down, and is lifted by recovery', async () => {
  const tw = await startTillwatch()
  const staff = await joined(tw, 'staff')
  const [, secret] = /secret=(\w+)/.exec((await staff.get('/account')).html)
  const code = () => new TOTP({ secret }).generate({ timestamp: tw.now() })
  const wrong = await staff.act('/account', 'enable', { password: PASSWORD, code: 'é00000' })
  expect([wrong.status, wrong.html]).toEqual([422, expect.stringContaining(secret)])
  const used = code()
  await staff.act('/account', 'enable', { password: PASSWORD, code: used })

  const visitor = newVisitor(tw)
  const asked = async () => formIn(await visitor.signInAs(staff.email), 'challenge')
  const answer = async (form, code) => (await visitor.post('/sign-in', { ...form, code })).status
  const first = await asked()
  expect(await statusOf(visitor)).toBe(303)
  expect(await answer({ ...first, challenge: first.challenge.replace(/\.\d/, '.9') }, used)).toBe(
    401,
  )
  for (let count = 0; count < 5; count++) expect(await answer(first, used)).toBe(401)
  await tw.advance(MINUTE_MS)
  expect(await answer(first, code())).toBe(429)
  await tw.advance(14 * MINUTE_MS)
  expect(await answer(first, code())).toBe(401)
  expect(await answer(await asked(), code())).toBe(303)

  const { url } = await tw.admin.ok('POST', `/v1/admin/people/${staff.id}/recovery-link`, {})
  await follow(newVisitor(tw), url, { password: 'a different long one' })
  expect([await statusOf(staff), await statusOf(visitor)]).toEqual([303, 303])
  expect((await visitor.signInAs(staff.email, 'a different long one')).to).toBe('/dashboard')
})

test('a key has a name, and its last use is known to within a minute', async () => {
  const tw = await startTillwatch()
  const key = await tw.merchant.ok('POST', '/v1/api-keys', { name: 'Web shop' })
  const lastUse = async () => (await tw.merchant.ok('GET', '/v1/api-keys')).data[0].lastUsedAt
  expect(key).toMatchObject({ name: 'Web shop', lastUsedAt: null })
  for (let round = 0; round < 2; round++) {
    await tw.advance(MINUTE_MS)
    const before = tw.now()
    await tw.client(key.apiKey).ok('GET', '/v1/merchant')
    await expect.poll(async () => Date.parse(await lastUse())).toBeGreaterThanOrEqual(before)
  }
})

test('an owner can find and revoke an admin key that was made before they joined', async () => {
  const tw = await startTillwatch()
  const owner = await joined(tw, 'owner')
  const page = await owner.get('/keys?kind=admin')
  expect(page.text).toContain(`…${tw.admin.apiKey.slice(-4)} Key of Test Admin Active`)
  await owner.act('/keys', 'revoke', formIn(page, 'revoke'))
  expect((await tw.admin.get('/v1/admin/people')).status).toBe(401)
})
