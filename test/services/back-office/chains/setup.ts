import { hash } from 'node:crypto'
import { eq } from 'drizzle-orm'

export const DOWN = { rpcUrls: ['http://127.0.0.1:1'] }
export const HOUR = 3_600_000
/** Contract code. */
export const ACCEPTS_ALL = '0x00'
export const REVERTS = '0x60006000fd'

export const optionsOf = ({ paymentOptions }) => paymentOptions.map((o) => `${o.chain} ${o.asset}`)

/** What a new invoice can be paid in, or why none can be made. */
export async function offered(tw, fields?) {
  const request = { amount: '10', currency: 'USD', ...fields }
  const { status, body } = await tw.merchant.post('/v1/invoices', request)
  return status === 201 ? optionsOf(body) : `${status} ${body.detail}`
}

/** Lets every deadline so far pass, by the server's clock and in final blocks. */
export async function passDeadline(tw, ...chains) {
  await tw.advance(HOUR, ...chains)
  for (const chain of chains) await chain.mine(4)
  await tw.sync()
}

/** Leaves the data as format 2 had it: no list of assets, and checks under a hash of them. */
export async function asFormat2({ context: { db }, config }) {
  await db.transaction(async ({ sql, tables: { storedAssets, settings, sweepChecks } }) => {
    await sql.delete(storedAssets)
    await sql.delete(settings).where(eq(settings.name, 'assets_surveyed'))
    for (const { subject, chainId, treasury, result } of await sql.select().from(sweepChecks)) {
      const { assets } = config.chains.find((chain) => chain.chainId === chainId)
      const tokens = assets.map(({ address, decimals }) => [address, decimals])
      const { factoryAvailable, treasuryIsContract, treasuryTakesNativeCoin } = result
      await sql
        .update(sweepChecks)
        .set({
          subject: hash('sha256', JSON.stringify([1, chainId, tokens, treasury])),
          chainId: null,
          treasury: null,
          result: { factoryAvailable, treasuryIsContract, treasuryTakesNativeCoin },
        })
        .where(eq(sweepChecks.subject, subject))
    }
  })
}

/** Runs `during` under another id as format 2 did, blind to the old one, and then upgrades. */
export async function renameAsFormat2(tw, chains, during) {
  const write = (change) => tw.context.db.transaction(change)
  const [cursor] = await write(async ({ sql, tables }) => {
    await sql.delete(tables.storedAssets)
    return sql.delete(tables.cursors).returning()
  })
  await tw.restart({ chains })
  await during()
  await write(({ sql, tables }) => sql.insert(tables.cursors).values(cursor))
  await asFormat2(tw)
  await tw.restart()
}
