import { Webhook } from 'standardwebhooks'
import { describe, expect, onTestFinished, test } from 'vitest'
import { parseConfig } from '../../../../src/cli/config/load.ts'
import { openInstall } from '../../../../src/cli/install.ts'
import { checkAlerts } from '../../../../src/services/back-office/monitoring/check.ts'
import { startReceiver } from '../../../support/receiver.ts'
import { startSmtp } from '../../../support/smtp.ts'
import { DATABASES } from '../../../support/storage.ts'
import { DAY, HOUR, MINUTE, startShop } from './setup.ts'

const secret = `whsec_${btoa('a key of twenty-four bytes')}`
const STUCK = 'stuck_confirmation'

async function startNotified(settings = {}) {
  const operator = await startReceiver()
  const monitoring = { webhook: { url: operator.url, secret }, minimumSample: 20 }
  return { operator, ...(await startShop({ ...settings, monitoring })) }
}

describe.each(DATABASES)('on %s', (database) => {
  test('with two workers, an alert is told once as it fires and once as it clears, and can fire again', async () => {
    const { tw, operator, add, walk, firing, list } = await startNotified({ database })
    const { clock, log } = tw.context
    const rival = await openInstall(tw.config, { clock, log, operatorKey: '' })
    onTestFinished(rival.close)
    // Two connections to SQLite in one thread would wait for each other's lock for good.
    const second = database === 'sqlite' ? tw.context : rival.context
    async function after(ms) {
      tw.advance(ms)
      await Promise.all([checkAlerts(second), checkAlerts(tw.context)])
      await tw.work()
      return firing(STUCK)
    }

    const first = await add(1, 'open cover')
    expect(await after(HOUR)).toEqual([])
    const [alert] = await after(1)
    expect(alert).toMatchObject({ priority: 'high', message: expect.stringContaining(first[0]) })

    const next = await add(1, 'open cover')
    tw.advance(58 * MINUTE)
    await walk(first, 'confirm')
    for (const ms of [0, 3 * MINUTE, 5 * MINUTE])
      expect(await after(ms)).toMatchObject([{ id: alert.id }])
    await walk(next, 'confirm')
    expect(await after(0)).toHaveLength(1)
    expect(await after(5 * MINUTE)).toEqual([])
    expect(operator.types()).toEqual(['alert.fired', 'alert.cleared'])
    expect(tw.logs.filter((line) => line.alert === STUCK).map(({ level }) => level)).toEqual([
      50, 30,
    ])

    await add(1, 'open cover')
    await after(2 * HOUR)
    expect((await list()).map(({ status }) => status)).toEqual(['firing', 'cleared'])
  })

  test('a webhook endpoint that keeps failing needs attention until it takes an event', async () => {
    const { tw, add, firing, onceCalm } = await startShop({ database })
    const [broken, sound] = [await startReceiver(), await startReceiver()]
    broken.answer(500)
    const { id } = await tw.merchant.ok('POST', '/v1/webhook-endpoints', { url: broken.url })
    await tw.merchant.ok('POST', '/v1/webhook-endpoints', { url: sound.url })
    await add(3, 'expire')
    await tw.work()
    expect(await firing('endpoint_failing')).toEqual([])
    tw.advance(10 * MINUTE)
    expect(await firing('endpoint_failing')).toMatchObject([{ priority: 'medium', subjectId: id }])

    const { body } = await tw.admin.get('/metrics')
    expect(body).toContain('tillwatch_webhook_failures_total{reason="status"} 3\n')
    expect(body).toContain('tillwatch_queue_depth{state="waiting"} 3\n')
    expect(body).toContain('tillwatch_alerts_firing{kind="endpoint_failing",priority="medium"} 1\n')

    broken.answer(200)
    await tw.work()
    tw.advance(MINUTE)
    expect(await onceCalm('endpoint_failing')).toEqual([])
  })
})

test("the operator's webhook is signed, may be private, and is retried for three days", async () => {
  const { tw, operator, add, walk, firing, onceCalm } = await startNotified({ webhooks: {} })
  const stuck = await add(1, 'open cover')
  operator.answer(503)
  tw.advance(2 * HOUR)
  const [alert] = await firing(STUCK)
  await tw.work()
  await tw.restart()
  operator.answer(204)
  tw.advance(MINUTE)
  await tw.work()
  const [refused, { body, headers }] = operator.requests
  expect(headers['webhook-id']).toBe(refused.headers['webhook-id'])
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({ data: alert })

  operator.answer(503)
  await walk(stuck, 'confirm')
  await onceCalm(STUCK)
  for (const ms of [0, 3 * DAY, DAY]) {
    tw.advance(ms)
    await tw.work()
  }
  expect(operator.types().slice(2)).toEqual(['alert.cleared', 'alert.cleared'])
})

test('the operator is mailed when an alert fires and when it clears', async () => {
  const smtp = await startSmtp()
  const email = 'ops@shop.example'
  const shop = await startShop({ smtp: smtp.settings, monitoring: { email } })
  const stuck = await shop.add(1, 'open cover')
  shop.tw.advance(2 * HOUR)
  const [{ message }] = await shop.firing(STUCK)
  await shop.tw.work()
  await shop.walk(stuck, 'confirm')
  await shop.onceCalm(STUCK)
  await shop.tw.work()
  const same = { recipients: [email], text: expect.stringContaining(message) }
  expect(smtp.mails).toMatchObject([
    { ...same, subject: '[Tillwatch] Firing (high): Stuck confirmation' },
    { ...same, subject: '[Tillwatch] Cleared: Stuck confirmation' },
  ])
})

test('a dismissed alert stays quiet while its cause lasts, and merchants see only their own', async () => {
  const { tw, operator, add, addMerchant, walk, firing, onceCalm, list } = await startNotified()
  const other = await addMerchant()
  const stuck = await add(1, 'open cover')
  await add(1, 'open cover', { merchant: other })
  tw.advance(2 * HOUR)
  expect(await firing(STUCK)).toHaveLength(2)
  const { data: own } = await tw.merchant.ok('GET', '/v1/alerts?status=firing')
  expect(own).toMatchObject([{ merchantId: tw.merchant.id }])
  expect(await list(`merchantId=${tw.merchant.id}`)).toEqual(own)

  const path = `/v1/admin/alerts/${own[0].id}/dismiss`
  const reason = 'The chain is halted'
  expect((await tw.merchant.post(path, { reason })).status).toBe(403)
  expect((await tw.admin.post(path, {})).status).toBe(422)
  const dismissed = await tw.admin.ok('POST', path, { reason })
  expect(dismissed).toMatchObject({ dismissedBy: tw.admin.id, dismissalReason: reason })
  expect((await tw.admin.post(path, { reason })).status).toBe(409)
  expect(await onceCalm(STUCK)).toMatchObject([{ merchantId: other.id }])

  await walk(stuck, 'confirm')
  await onceCalm(STUCK)
  await tw.work()
  expect(await list('status=cleared')).toEqual([dismissed])
  expect(operator.types().filter((type) => type === 'alert.cleared')).toHaveLength(1)
  await add(1, 'open cover')
  tw.advance(2 * HOUR)
  expect(await firing(STUCK)).toHaveLength(2)
})

test('/metrics takes an admin key or the scrape token, and shows no id or empty rate', async () => {
  const scrapeToken = 'a-token-for-prometheus'
  const { tw, add } = await startShop({ monitoring: { scrapeToken } })
  const [id] = await add(1, 'expire')
  await tw.merchant.invoice({ id })
  await tw.client().get(`/no/${id}`)
  const keys = [undefined, `${scrapeToken}x`, tw.merchant.apiKey, tw.admin.apiKey]
  const answers = await Promise.all(keys.map((key) => tw.client(key).get('/metrics')))
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 403, 200])
  expect((await tw.client(scrapeToken).get('/v1/admin/alerts')).status).toBe(401)

  const scrape = async () => (await tw.client(scrapeToken).get('/metrics')).body
  await expect.poll(scrape).toContain('\ntillwatch_unviewed_rate 1\n')
  const text = await scrape()
  expect(text).toContain('_count{method="GET",route="/v1/invoices/:id",status="2xx"} 1\n')
  expect(text).not.toContain(id)
  expect(text).not.toContain('\ntillwatch_partial_rate')
})

test('a bad monitoring setting is named', () => {
  const parse = (monitoring) => () => parseConfig({ monitoring }, '.')
  expect(parse({ thresholds: { unviewedRate: 20 } })).toThrow('such as 0.2 for 20%')
  expect(parse({ scrapeToken: 'short' })).toThrow('monitoring.scrapeToken')
  expect(parse({ webhook: { url: 'http://127.0.0.1', secret: 'x' } })).toThrow('webhook.secret')
})
