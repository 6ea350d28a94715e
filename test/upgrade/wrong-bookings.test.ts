// Format 2 let these invoices go wrong, and its `ledger verify` found them in order. The database
// was recorded by playing each of them through that release. A reference says what was done.
import { readFileSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { reviewInvoice } from '../../src/services/back-office/ledger/review.ts'
import { verifyLedger } from '../../src/services/back-office/ledger/verify.ts'
import { inTransaction } from '../../src/services/kernel/context.ts'
import { apiClient } from '../support/api.ts'
import { openExceptions } from '../support/paying.ts'
import { DATABASES } from '../support/storage.ts'
import { databaseOf, serveRelease, storedRows } from './open.ts'

const read = (name) => readFileSync(new URL(`wrong-bookings/${name}`, import.meta.url))
const release = {
  ...JSON.parse(read('install.json')),
  database: gunzipSync(read('tillwatch.db.gz')),
}

/** What `ledger verify` says of each, and how it stands after `ledger review`. */
const WRONG = {
  'top-up returned twice': [/100.00 USD more has gone out/, 'refunded over_refunded'],
  'credited while disputed': [/100.00 USD more has gone out/, 'paid dispute over_refunded'],
  'refunded with the price in hand': [/returned only an excess/, 'refunded overpaid'],
  'paid with 1.00 in hand': [/99.00 USD more has gone out/, 'paid over_refunded'],
  'whole refund bounced': [/100.00 USD is still in hand/, 'refunded refund_due'],
  'part refund bounced': [/bounced and was cancelled/, 'paid refund_due'],
  'refunded by an older transaction': [/older than the payment/, 'refunded refund_due'],
  'overpaid by nothing': [/is about no money/, 'paid'],
  'late credit taken by a reorg': [/100.00 USD more has gone out/, 'expired over_refunded'],
}

test.each(DATABASES)(
  'on %s, wrong bookings are named, and mended only when asked',
  async (kind) => {
    const stored = storedRows(await databaseOf(release, 'sqlite'))
    const { context, url } = await serveRelease(release, await databaseOf(release, kind))
    const merchant = apiClient(url, release.keys.merchant)
    const named = (reference) => stored.invoices.find((invoice) => invoice.reference === reference)
    async function problems() {
      const found = (await verifyLedger(context)).problems
      const entries = stored.invoices.map(({ id, reference }) => [
        reference,
        found.filter((p) => p.includes(id)).join(),
      ])
      return Object.fromEntries(entries.filter(([, text]) => text))
    }

    const expected = Object.entries(WRONG).map(([name, [text]]) => [
      name,
      expect.stringMatching(text),
    ])
    expect(await problems()).toEqual(Object.fromEntries(expected))

    for (const [reference, [, standing]] of Object.entries(WRONG)) {
      const { id, version } = named(reference)
      expect((await merchant.invoice({ id })).version, reference).toBe(version)
      const after = await inTransaction(context, (work) => reviewInvoice(work, id))
      expect([after.status, ...openExceptions(after)].join(' '), reference).toBe(standing)
    }
    // One waits for Stripe to tell of its dispute, and the other for an admin to resolve its excess.
    expect(Object.keys(await problems()).sort()).toEqual([
      'credited while disputed',
      'refunded with the price in hand',
    ])

    expect(await merchant.path(named('short by dust'))).toEqual([
      'created',
      'pending',
      'partial',
      'confirming',
      'paid',
    ])
    const [{ quotes }] = (await context.db.sql.select().from(context.db.tables.invoices)).filter(
      ({ reference }) => reference === 'quoted for 30 days',
    )
    expect(quotes).toMatchObject([{ endsAt: release.now }])
  },
)
