import { requestClosure } from '../../services/back-office/chains/close.ts'
import { listRemovedChains } from '../../services/back-office/chains/removed.ts'
import { listChains, listDiscrepancies } from '../../services/back-office/chains/status.ts'
import { checkTransaction } from '../../watcher/evm/check-transaction.ts'
import { requestRescan } from '../../watcher/rescan.ts'
import {
  chain,
  discrepancy,
  newClosure,
  newRescan,
  newTransactionCheck,
  removedChain,
  rescan,
  transactionCheck,
} from '../schemas/chains.ts'
import { pageOf, paging } from '../schemas/common.ts'
import { type Route, route } from './route.ts'

export const chainRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/admin/chains',
    name: 'listChains',
    summary: 'See how far each chain has been read',
    roles: ['admin'],
    response: pageOf(chain),
    handle: async ({ context }) => ({ data: await listChains(context), nextCursor: null }),
  }),
  route({
    method: 'get',
    path: '/v1/admin/removed-chains',
    name: 'listRemovedChains',
    summary: 'List the chains that have left the configuration, and what depends on them',
    roles: ['admin'],
    response: pageOf(removedChain),
    handle: async ({ context: { db, chains } }) => ({
      data: await listRemovedChains(db, chains),
      nextCursor: null,
    }),
  }),
  route({
    method: 'post',
    path: '/v1/admin/chain-closures',
    name: 'closeChain',
    summary: 'End the invoices and refunds that wait for a removed chain',
    description:
      'It runs in the background. If the chain is put back, its payments are found again.',
    roles: ['admin'],
    body: newClosure,
    status: 202,
    response: removedChain,
    handle: ({ principal, body, commit }) =>
      commit((work) => requestClosure(work, principal, body)),
  }),
  route({
    method: 'post',
    path: '/v1/admin/rescans',
    name: 'createRescan',
    summary: 'Read a range of blocks again',
    description: 'It runs in the background, adds what was missed, and counts nothing twice.',
    roles: ['admin'],
    body: newRescan,
    status: 202,
    response: rescan,
    handle: ({ body, commit }) => commit((work) => requestRescan(work, body)),
  }),
  route({
    method: 'post',
    path: '/v1/admin/transaction-checks',
    name: 'checkTransaction',
    summary: 'Check one transaction, and record any payment in it',
    roles: ['admin'],
    body: newTransactionCheck,
    response: transactionCheck,
    async handle({ context, body, commit }) {
      const result = await checkTransaction(context, body.chain, body.txHash)
      return commit(async () => result)
    },
  }),
  route({
    method: 'get',
    path: '/v1/admin/discrepancies',
    name: 'listDiscrepancies',
    summary: 'List the balances that differ from the records',
    roles: ['admin'],
    query: paging,
    response: pageOf(discrepancy),
    handle: ({ context, query }) => listDiscrepancies(context.db, query),
  }),
]
