import type { Owned } from '../../../../core/actor.ts'
import { notFound } from '../../../../core/errors.ts'
import { HOUR_MS } from '../../../../core/time.ts'
import { loadCustomer } from '../../../accounts/customers.ts'
import type { Setting, Work } from '../../../kernel/context.ts'
import { isoTime } from '../../../kernel/time.ts'
import { isSameToken } from '../../../kernel/tokens.ts'

const LIFETIME_MS = HOUR_MS

/** All that a billing link grants. Nothing about it is stored. */
export type BillingGrant = Owned & { returnUrl: string | null; expiresAt: number }

export async function createBillingLink(
  work: Work,
  { id, merchantId }: Owned,
  returnUrl: string | null,
): Promise<{ url: string; expiresAt: string }> {
  await loadCustomer(work.tx, { id, merchantId })
  const grant: BillingGrant = { id, merchantId, returnUrl, expiresAt: work.now + LIFETIME_MS }
  const body = Buffer.from(JSON.stringify(grant)).toString('base64url')
  return {
    url: `${work.publicUrl}/billing/${body}.${work.secrets.sign(`billing ${body}`)}`,
    expiresAt: isoTime(grant.expiresAt),
  }
}

/** Refuses a token that this server did not sign. The caller looks at `expiresAt`. */
export function readBillingToken({ secrets }: Setting, token: string): BillingGrant {
  const [, body = '', tag = ''] = /^([\w-]+)\.([0-9a-f]{32})$/.exec(token) ?? []
  const isSigned = tag && isSameToken(tag, secrets.sign(`billing ${body}`))
  if (!isSigned) throw notFound('billing page')
  return JSON.parse(Buffer.from(body, 'base64url').toString())
}
