import { describe, expect, test } from 'vitest'
import { startTillwatch } from '../../support/server.ts'
import { DATABASES } from '../../support/storage.ts'
import { formIn, newVisitor, signedIn } from '../setup.ts'

const HOUR_MS = 3_600_000

const storedSignIns = ({ context: { db } }) => db.sql.select().from(db.tables.signIns)

const sessionCookie = ({ headers }) => headers.getSetCookie().find((line) => /session/.test(line))

describe.each(DATABASES)('on %s', (database) => {
  test('a sign-in ends with sign-out, with its key, or after twelve hours', async () => {
    const tw = await startTillwatch({ database })
    const spareKey = await tw.merchant.ok('POST', '/v1/api-keys', {})
    const [leaving, revoked, idle] = await Promise.all(
      [tw.admin, spareKey, tw.merchant].map((owner) => signedIn(tw, owner)),
    )
    const statuses = () =>
      Promise.all([leaving, revoked, idle].map(async ({ get }) => (await get('')).status))
    expect(await statuses()).toEqual([200, 200, 200])

    const token = leaving.cookies.get('tillwatch_session')
    expect(JSON.stringify([await storedSignIns(tw), tw.logs])).not.toContain(token)
    await leaving.act('/sign-out', '')
    leaving.cookies.set('tillwatch_session', token)
    await tw.merchant.ok('POST', `/v1/api-keys/${spareKey.id}/revoke`, {})
    await tw.advance(11 * HOUR_MS)
    expect(await statuses()).toEqual([303, 303, 200])

    await tw.advance(HOUR_MS)
    expect(await statuses()).toEqual([303, 303, 303])
    expect((await revoked.signIn(spareKey.apiKey)).status).toBe(401)
    await idle.signIn(tw.merchant.apiKey)
    expect(await storedSignIns(tw)).toHaveLength(1)
  })
})

test('signing in leads back to the page that was asked for, and never off the dashboard', async () => {
  const tw = await startTillwatch()
  const visitor = newVisitor(tw)
  const { to } = await visitor.get('/invoices?status=paid')
  const answer = await visitor.signIn(tw.admin.apiKey, to.replace('/dashboard', ''))
  expect(answer.to).toBe('/dashboard/invoices?status=paid')
  expect(sessionCookie(answer)).toMatch(
    /^tillwatch_session=[\w-]{43}; Max-Age=43200; Path=\/dashboard; HttpOnly; SameSite=Lax$/,
  )
  for (const next of ['//shop.example', '/../pay', '@shop.example', '/a%0d%0ab']) {
    expect((await visitor.signIn(tw.admin.apiKey, `/sign-in?next=${next}`)).to).toBe('/dashboard')
  }
  expect((await visitor.get('/')).to).toBe('/dashboard')
  expect((await visitor.get('/nowhere')).status).toBe(404)
})

test('on https the cookie is secure and prefixed, and every link keeps the public path', async () => {
  const tw = await startTillwatch({ server: { port: 0, publicUrl: 'https://pay.example' } })
  const visitor = newVisitor(tw)
  expect(sessionCookie(await visitor.signIn(tw.admin.apiKey))).toMatch(
    /^__Host-tillwatch_session=.*; Path=\/; HttpOnly; Secure/,
  )

  await tw.restart({ server: { port: 0, publicUrl: 'https://shop.example/till' } })
  const answer = await visitor.signIn(tw.admin.apiKey)
  expect(answer.to).toBe('/till/dashboard')
  expect(sessionCookie(answer)).toMatch(/^__Secure-.*; Path=\/till\/dashboard; HttpOnly; Secure/)
  const { html, headers } = await visitor.get('/invoices')
  const folders = [...html.matchAll(/(?:href|src|action)="(\/[^/]*\/\w*)/g)].map(
    (match) => match[1],
  )
  expect(new Set(folders)).toEqual(new Set(['/till/assets', '/till/dashboard']))
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/)
})

test('a POST needs the token of its own cookie, and must not come from another site', async () => {
  const tw = await startTillwatch()
  const merchant = await signedIn(tw, tw.merchant)
  const { _csrf: othersToken } = formIn(await (await signedIn(tw, tw.admin)).get(''), '_csrf')
  const stranger = newVisitor(tw)
  const signInForm = {
    ...formIn(await stranger.get('/sign-in'), 'apiKey'),
    apiKey: tw.admin.apiKey,
  }

  for (const [fields, headers] of [
    [{ _csrf: '' }, {}],
    [{ _csrf: othersToken }, {}],
    [{}, { 'sec-fetch-site': 'cross-site' }],
    [{}, { 'sec-fetch-site': 'same-site', origin: 'null' }],
    [{}, { origin: 'https://shop.example' }],
  ]) {
    const answers = [
      await merchant.act('/keys', 'create', fields, headers),
      await merchant.act('/sign-out', '', fields, headers),
      await stranger.post('/sign-in', { ...signInForm, ...fields }, headers),
    ]
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 403])
  }
  expect((await newVisitor(tw).post('/sign-in', signInForm)).status).toBe(403)
  for (const headers of [{ origin: 'null', 'sec-fetch-site': 'same-origin' }, { origin: tw.url }]) {
    expect((await merchant.act('/keys', 'create', {}, headers)).status).toBe(200)
  }
  expect((await tw.merchant.ok('GET', '/v1/api-keys')).data).toHaveLength(3)
})

test('after ten failures even a good key must wait, and successes are not counted', async () => {
  const tw = await startTillwatch()
  const visitor = newVisitor(tw)
  for (let count = 0; count < 11; count++) {
    expect((await visitor.signIn(tw.admin.apiKey)).status).toBe(303)
  }
  await tw.restart()
  const guesses = await Promise.all(Array.from({ length: 12 }, () => visitor.signIn('tw_guess')))
  expect(guesses.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), 429, 429])
  expect(guesses[0].html).not.toContain('tw_guess')

  const { status, headers, text } = await visitor.signIn(tw.admin.apiKey)
  expect([status, headers.has('retry-after')]).toEqual([429, true])
  expect(text).toContain('Too many failed attempts')
})
