import {
  createCustomer,
  listCustomers,
  readCustomer,
  updateCustomer,
} from '../../services/accounts/customers.ts'
import { listTransactions } from '../../services/payments/balances/transactions.ts'
import { pageOf, paging, text } from '../schemas/common.ts'
import { customer, customerFields, transaction } from '../schemas/customers.ts'
import { type Route, route } from './route.ts'

export const customerRoutes: Route[] = [
  route({
    method: 'post',
    path: '/v1/customers',
    name: 'createCustomer',
    summary: 'Create a customer',
    roles: ['merchant'],
    body: customerFields,
    status: 201,
    response: customer,
    handle: ({ principal, body, commit }) =>
      commit((work) => createCustomer(work, principal.id, body)),
  }),
  route({
    method: 'get',
    path: '/v1/customers',
    name: 'listCustomers',
    summary: 'List customers, newest first',
    roles: ['merchant'],
    query: paging.extend({ reference: text(200).optional() }),
    response: pageOf(customer),
    handle: ({ context, principal, query }) => listCustomers(context.db, principal.id, query),
  }),
  route({
    method: 'get',
    path: '/v1/customers/{id}',
    name: 'getCustomer',
    summary: 'Read a customer and their balances',
    roles: ['merchant'],
    response: customer,
    handle: ({ context, principal, id }) =>
      readCustomer(context.db, { id, merchantId: principal.id }),
  }),
  route({
    method: 'patch',
    path: '/v1/customers/{id}',
    name: 'updateCustomer',
    summary: 'Change a customer',
    roles: ['merchant'],
    body: customerFields,
    response: customer,
    handle: ({ principal, id, body, commit }) =>
      commit((work) => updateCustomer(work, { id, merchantId: principal.id }, body)),
  }),
  route({
    method: 'get',
    path: '/v1/customers/{id}/transactions',
    name: 'listTransactions',
    summary: "List a customer's transactions, oldest first",
    roles: ['merchant'],
    query: paging,
    response: pageOf(transaction),
    handle: ({ context, principal, id, query }) =>
      listTransactions(context.db, { id, merchantId: principal.id }, query),
  }),
]
