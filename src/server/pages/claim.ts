import { type Context as Exchange, Hono } from 'hono'
import { type Rejected, renderClaim } from '../../checkout-ui/claim.tsx'
import { Refusal } from '../../core/errors.ts'
import { type Claim, claimRefund, readClaim } from '../../services/payments/refunds/claim.ts'
import { BadAddress } from '../../services/rails/evm/addresses.ts'
import type { Gate } from '../dispatch.ts'
import { readLimited } from '../http/body.ts'
import { clientAddress } from '../http/client-address.ts'
import { errorPage, pageResponse, readerFor } from './response.ts'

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
export function claimRoutes({ context, rateLimit }: Gate): Hono {
  async function open(c: Exchange): Promise<Claim> {
    await rateLimit(clientAddress(c))
    return readClaim(context, c.req.param('token') ?? '')
  }

  return new Hono()
    .get('/:token', async (c) =>
      pageResponse(renderClaim({ reader: readerFor(c), claim: await open(c) })),
    )
    .post('/:token', async (c) => {
      const claim = await open(c)
      const form = new URLSearchParams((await readLimited(c.req.raw)).toString())
      const address = form.get('destination')?.trim() ?? ''
      function refuse(problem: Rejected['problem']): Response {
        const page = renderClaim({ reader: readerFor(c), claim, rejected: { address, problem } })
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
