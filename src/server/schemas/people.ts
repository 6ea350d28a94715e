import { z } from '@hono/zod-openapi'
import { PERSON_ROLES } from '../../core/permissions.ts'
import { accountName } from './accounts.ts'
import { id, optionalReason, text, time } from './common.ts'

export const MIN_PASSWORD_LENGTH = 12

const role = z
  .enum(PERSON_ROLES)
  .describe('An `owner` is an admin. `staff` can sell and look, and `read_only` can only look.')

const merchantId = z.string().nullable().describe('Null for an owner, who has every merchant.')

export const person = z
  .object({
    id: z.string(),
    name: z.string(),
    email: z.string(),
    role,
    merchantId,
    hasSecondFactor: z.boolean(),
    createdAt: time,
  })
  .openapi('Person')

export const newInvitation = z.strictObject({
  role,
  merchantId: id.nullish().describe('For anyone but an owner, if there are several merchants.'),
  note: accountName.nullish().describe('Whom it is for.'),
  reason: optionalReason,
})

export const invitation = z
  .object({
    id: z.string(),
    role,
    merchantId,
    personId: z.string().nullable().describe("Set if it recovers this person's account."),
    note: z.string().nullable(),
    createdAt: time,
    expiresAt: time,
  })
  .openapi('Invitation')

export const invitationWithUrl = invitation.extend({
  url: z.string().describe('Shown this once, and works once.'),
})

export const password = text(200).min(
  MIN_PASSWORD_LENGTH,
  `must have at least ${MIN_PASSWORD_LENGTH} characters`,
)

/** What someone who was invited fills in. No mail is sent to the address, so its form is left free. */
export const newPerson = z.object({
  name: accountName,
  email: text(254).regex(/^[^\s@()\p{C}]+@[^\s@()\p{C}]+$/u, 'must be an e-mail address'),
  password,
})
