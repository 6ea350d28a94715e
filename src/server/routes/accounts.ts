import { issueKey, listAdminKeys, listKeys, revokeKey } from '../../services/accounts/keys.ts'
import {
  changeTreasury,
  createMerchant,
  listMerchants,
  loadMerchant,
  readMerchant,
  updateMerchant,
} from '../../services/accounts/merchants.ts'
import {
  adminApiKey,
  apiKey,
  justAReason,
  keyRequest,
  merchant,
  merchantChanges,
  merchantWithKey,
  newApiKey,
  newMerchant,
  treasuryChange,
} from '../schemas/accounts.ts'
import { pageOf, paging } from '../schemas/common.ts'
import { type Route, route } from './route.ts'

export const merchantRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/merchant',
    name: 'getMerchant',
    summary: 'Read your settings',
    roles: ['merchant'],
    response: merchant,
    handle: ({ context, principal }) => readMerchant(context, context.db, principal.id),
  }),
  route({
    method: 'patch',
    path: '/v1/merchant',
    name: 'updateMerchant',
    summary: 'Change your settings',
    roles: ['merchant'],
    body: merchantChanges,
    response: merchant,
    handle: ({ principal, body, commit }) =>
      commit((work) => updateMerchant(work, principal.id, body)),
  }),
  route({
    method: 'post',
    path: '/v1/admin/merchants',
    name: 'createMerchant',
    summary: 'Create a merchant',
    roles: ['admin'],
    body: newMerchant,
    status: 201,
    response: merchantWithKey,
    handle: ({ body, commit }) => commit((work) => createMerchant(work, body)),
  }),
  route({
    method: 'get',
    path: '/v1/admin/merchants',
    name: 'listMerchants',
    summary: 'List merchants, newest first',
    roles: ['admin'],
    query: paging,
    response: pageOf(merchant),
    handle: ({ context, query }) => listMerchants(context, context.db, query),
  }),
  route({
    method: 'post',
    path: '/v1/admin/merchants/{id}/treasury',
    name: 'changeTreasury',
    summary: "Change a merchant's treasury",
    description: 'Invoices that exist keep theirs: it is part of their address.',
    roles: ['admin'],
    body: treasuryChange,
    response: merchant,
    handle: ({ id, body, commit }) => commit((work) => changeTreasury(work, id, body.treasury)),
  }),
]

export const keyRoutes: Route[] = [
  route({
    method: 'post',
    path: '/v1/api-keys',
    name: 'createApiKey',
    summary: 'Make another key for yourself',
    roles: ['merchant', 'admin'],
    body: keyRequest,
    status: 201,
    response: newApiKey,
    handle: ({ principal, body, commit }) => commit((work) => issueKey(work, principal, body.name)),
  }),
  route({
    method: 'get',
    path: '/v1/api-keys',
    name: 'listApiKeys',
    summary: 'List your keys',
    roles: ['merchant', 'admin'],
    query: paging,
    response: pageOf(apiKey),
    handle: ({ context, principal, query }) => listKeys(context.db, principal.id, query),
  }),
  route({
    method: 'post',
    path: '/v1/api-keys/{id}/revoke',
    name: 'revokeApiKey',
    summary: 'Revoke a key',
    description: "A merchant can revoke their own keys, and an admin anyone's.",
    roles: ['merchant', 'admin'],
    body: justAReason,
    response: apiKey,
    handle: ({ principal, id, commit }) => commit((work) => revokeKey(work, principal, id)),
  }),
  route({
    method: 'get',
    path: '/v1/admin/api-keys',
    name: 'listAdminApiKeys',
    summary: "List every admin's keys",
    roles: ['admin'],
    query: paging,
    response: pageOf(adminApiKey),
    handle: ({ context, query }) => listAdminKeys(context.db, query),
  }),
  route({
    method: 'post',
    path: '/v1/admin/merchants/{id}/api-keys',
    name: 'createMerchantApiKey',
    summary: 'Make a key for a merchant',
    roles: ['admin'],
    body: keyRequest,
    status: 201,
    response: newApiKey,
    async handle({ context, id, body, commit }) {
      await loadMerchant(context.db, id)
      return commit((work) => issueKey(work, { role: 'merchant', id }, body.name))
    },
  }),
  route({
    method: 'get',
    path: '/v1/admin/merchants/{id}/api-keys',
    name: 'listMerchantApiKeys',
    summary: "List a merchant's keys",
    roles: ['admin'],
    query: paging,
    response: pageOf(apiKey),
    async handle({ context, id, query }) {
      await loadMerchant(context.db, id)
      return listKeys(context.db, id, query)
    },
  }),
]
