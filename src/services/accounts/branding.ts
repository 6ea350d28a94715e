import { invalidField } from '../../core/errors.ts'
import { newId } from '../../core/ids.ts'
import type { Session } from '../../db/database.ts'
import { deleteRow, findRow, insertRow, lockRow, updateRow } from '../../db/queries/rows.ts'
import type { Environment, Work } from '../kernel/context.ts'
import { loadMerchant } from './merchants.ts'

/** In base64 it fits a request's body. */
export const MAX_LOGO_BYTES = 45_000

/** A logo is served from our origin, so it is never SVG, which can hold script. */
const SIGNATURES = {
  'image/png': /^89504e470d0a1a0a/,
  'image/jpeg': /^ffd8ff/,
  'image/webp': /^52494646.{8}57454250/,
}

/** How a merchant looks to their customers. */
export type Branding = { name: string; color: string | null; logoUrl: string | null }

/** Null takes one away. The logo is the file in base64. */
export type BrandingChanges = { color?: string | null; logo?: string | null }

export async function readBranding(
  { publicUrl }: Environment,
  session: Session,
  merchantId: string,
): Promise<Branding> {
  const { name, color, logoId } = await loadMerchant(session, merchantId)
  return { name, color, logoUrl: logoId && `${publicUrl}/logos/${logoId}` }
}

export async function changeBranding(
  work: Work,
  merchantId: string,
  { color, logo }: BrandingChanges,
): Promise<Branding> {
  const { tx } = work
  const oldLogoId = (await lockRow(tx, 'merchants', merchantId))?.logoId
  if (color !== undefined) await updateRow(tx, 'merchants', merchantId, { color })
  if (logo !== undefined) {
    const logoId = logo === null ? null : await storeLogo(work, logo)
    await updateRow(tx, 'merchants', merchantId, { logoId })
    if (oldLogoId) await deleteRow(tx, 'logos', oldLogoId)
  }
  return readBranding(work, tx, merchantId)
}

export async function readLogo(
  session: Session,
  id: string,
): Promise<{ type: string; bytes: Buffer<ArrayBuffer> } | undefined> {
  const logo = await findRow(session, 'logos', id)
  return logo && { type: logo.type, bytes: Buffer.from(logo.base64, 'base64') }
}

async function storeLogo({ tx }: Work, base64: string): Promise<string> {
  const bytes = Buffer.from(base64, 'base64')
  if (bytes.length > MAX_LOGO_BYTES)
    throw invalidField('logo', `may have at most ${MAX_LOGO_BYTES} bytes`)
  const start = bytes.toString('hex', 0, 12)
  const [type] = Object.entries(SIGNATURES).find(([, signature]) => signature.test(start)) ?? []
  if (!type) throw invalidField('logo', 'must be a PNG, JPEG or WebP image')
  const id = newId('logo')
  await insertRow(tx, 'logos', { id, type, base64 })
  return id
}
