import { Hono, type Context as HonoContext } from 'hono'
import { type Rejected, renderClaim } from '../../checkout-ui/claim.tsx'
import { Refusal } from '../../core/errors.ts'
import { type Claim, claimRefund, readClaim } from '../../services/payments/refunds/claim.ts'
import { BadAddress } from '../../services/rails/evm/addresses.ts'
import type { Dependencies } from '../http/auth.ts'
import { readLimited } from '../http/body.ts'
import { clientAddress } from '../http/client-address.ts'
import { errorPage, pageResponse, requestI18n } from './response.ts'

const PROBLEMS: Record<BadAddress['fault'], Rejected['problem']> = {
  malformed: 'malformed',
  typo: 'typo',
  deposit: 'deposit',
  unspendable: 'notWallet',
  contract: 'notWallet',
  operator: 'notWallet',
  token: 'notWallet',
}

/** The page on which a customer says where a refund should go. It needs no script. */
export function claimRoutes({ context, rateLimit }: Dependencies): Hono {
  async function loadClaim(c: HonoContext): Promise<Claim> {
    await rateLimit(clientAddress(c))
    return readClaim(context, c.req.param('token') ?? '')
  }

  return new Hono()
    .get('/:token', async (c) =>
      pageResponse(renderClaim({ i18n: requestI18n(c), claim: await loadClaim(c) })),
    )
    .post('/:token', async (c) => {
      const claim = await loadClaim(c)
      const form = new URLSearchParams((await readLimited(c.req.raw)).toString())
      const address = form.get('destination')?.trim() ?? ''
      function refuse(problem: Rejected['problem']): Response {
        const page = renderClaim({ i18n: requestI18n(c), claim, rejected: { address, problem } })
        return pageResponse(page, { status: 422 })
      }
      if (!form.has('confirmed')) return refuse('unconfirmed')
      try {
        await claimRefund(context, claim, address)
      } catch (error) {
        if (error instanceof BadAddress) return refuse(PROBLEMS[error.fault])
        // Any other refusal means that it has been claimed already, which the page then shows.
        if (!(error instanceof Refusal)) throw error
      }
      return c.redirect(c.req.param('token'), 303)
    })
    .onError((err, c) => errorPage(context, c, err, 'refund'))
}
