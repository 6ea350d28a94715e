import { keccak256, parseEther } from 'viem'
import { generatePrivateKey, privateKeyToAccount } from 'viem/accounts'
import { transferCall } from '../../../../src/gateways/evm/sending.ts'
import { usd } from '../../../support/chain.ts'
import { balanceOf } from '../../../support/contracts.ts'
import { fundedOperator } from '../../../support/operator.ts'
import { startPaying } from '../../../support/paying.ts'

/** A wallet that holds nothing until it is refunded. */
export const CUSTOMER = '0xc0ffee254729296a45a3885639ac7e10f9d54979'

/** Long enough that a job which waits for the chain runs again only when the test lets it. */
const POLL_MS = 10_000

/**
 * A server with an operator wallet, and an invoice of 10.00 USD that has been `paid` so many USDC.
 * `on` overrides the chain's settings.
 */
export async function startRefunding(chain, { paid = 10, on, ...settings } = {}) {
  const { operatorKey, address: operator } = await fundedOperator(chain)
  const paying = await startPaying({
    operatorKey,
    operator: { replaceAfterSeconds: 600 },
    chains: [chain.config({ pollIntervalMs: POLL_MS, ...on })],
    ...settings,
  })
  const { tw, invoice, address } = paying

  /** Lets the watcher read and every waiting job look again. */
  async function tick() {
    await tw.advance(POLL_MS)
    await tw.sync()
  }
  /** Lets what is queued be sent, and takes all that has been sent to full depth. */
  async function toDepth() {
    await tick()
    await chain.mine(3)
    await tick()
  }
  async function receive(token, amountBaseUnits, to = address) {
    const receipt = await chain.pay(token, to, amountBaseUnits)
    await chain.mine(2)
    await tick()
    return receipt
  }
  if (paid) await receive(chain.usdc, usd(paid))

  const refunds = `/v1/admin/invoices/${invoice.id}/refunds`
  const usual = { reason: 'Returned', destination: CUSTOMER }
  const act = ({ id }, action, body) => tw.admin.post(`/v1/admin/refunds/${id}/${action}`, body)
  return {
    ...paying,
    operatorKey,
    operatorAddress: operator,
    tick,
    toDepth,
    receive,
    act,
    ask: (fields) => tw.admin.post(refunds, { ...usual, ...fields }),
    open: (fields) => tw.admin.ok('POST', refunds, { ...usual, ...fields }),
    send: ({ id }, { transactionHash: txHash } = {}) =>
      tw.admin.ok('POST', `/v1/admin/refunds/${id}/send`, { txHash }),
    read: ({ id }) => tw.admin.ok('GET', `/v1/refunds/${id}`),
    cancelInvoice: () => tw.merchant.ok('POST', `/v1/invoices/${invoice.id}/cancel`, {}),
    returned: (token = chain.usdc) => balanceOf(chain, token, CUSTOMER),
    /** Oldest first. */
    transactions: async () =>
      (await tw.admin.ok('GET', '/v1/admin/operator-transactions')).data.reverse(),
    booked: (account) => bookedTo(tw, account),
  }
}

/** A payment of USDC that is signed, but that no node knows until it is mined. */
export async function signPayment(chain, amountBaseUnits, to = CUSTOMER) {
  const account = privateKeyToAccount(generatePrivateKey())
  await chain.pay(null, account.address, parseEther('1'))
  await chain.pay(chain.usdc, account.address, amountBaseUnits)
  const raw = await account.signTransaction({
    ...transferCall(chain.usdc, to, amountBaseUnits),
    ...{ chainId: chain.chainId, nonce: 0, gas: 100_000n, gasPrice: 10n ** 10n },
  })
  async function mine() {
    await chain.rpc('eth_sendRawTransaction', raw)
    await chain.mine()
  }
  return { transactionHash: keccak256(raw), mine }
}

/** The amounts of an account's ledger lines, oldest first. */
async function bookedTo(tw, account) {
  const { sql, tables } = tw.context.db
  const lines = await sql.select().from(tables.ledger).orderBy(tables.ledger.sequence)
  return lines.filter((line) => line.account === account).map(({ amount }) => amount)
}

/** An answer's status and its explanation, for matching both at once. */
export const said = ({ status, body }) => `${status} ${body.detail ?? body.status}`
