import {
  invite,
  inviteBack,
  listInvitations,
  revokeInvitation,
} from '../../services/accounts/invitations.ts'
import { listPeople, removePerson } from '../../services/accounts/people.ts'
import { justAReason } from '../schemas/accounts.ts'
import { pageOf, paging } from '../schemas/common.ts'
import { invitation, invitationWithUrl, newInvitation, person } from '../schemas/people.ts'
import { type Route, route } from './route.ts'

export const peopleRoutes: Route[] = [
  route({
    method: 'get',
    path: '/v1/admin/people',
    name: 'listPeople',
    summary: 'List the people who can sign in to the dashboard',
    roles: ['admin'],
    query: paging,
    response: pageOf(person),
    handle: ({ context, query }) => listPeople(context.db, query),
  }),
  route({
    method: 'post',
    path: '/v1/admin/people/{id}/remove',
    name: 'removePerson',
    summary: 'Remove a person',
    description: "Their sign-ins end at once. So do an owner's admin keys and unused invitations.",
    roles: ['admin'],
    body: justAReason,
    response: person,
    handle: ({ principal, id, commit }) => commit((work) => removePerson(work, id, principal)),
  }),
  route({
    method: 'post',
    path: '/v1/admin/people/{id}/recovery-link',
    name: 'createRecoveryLink',
    summary: 'Make a link with which a person sets a new password',
    description: 'It lasts a day. For an owner, only `tillwatch people recover` makes one.',
    roles: ['admin'],
    body: justAReason,
    status: 201,
    response: invitationWithUrl,
    handle: ({ principal, id, commit }) => commit((work) => inviteBack(work, id, principal.id)),
  }),
  route({
    method: 'post',
    path: '/v1/admin/invitations',
    name: 'createInvitation',
    summary: 'Make a link that lets one person join',
    description:
      'It lasts 7 days. Whoever opens it first chooses a name, an address and a password.',
    roles: ['admin'],
    body: newInvitation,
    status: 201,
    response: invitationWithUrl,
    handle: ({ principal, body, commit }) =>
      commit((work) => invite(work, { ...body, invitedBy: principal.id })),
  }),
  route({
    method: 'get',
    path: '/v1/admin/invitations',
    name: 'listInvitations',
    summary: 'List the links that can still be used',
    roles: ['admin'],
    query: paging,
    response: pageOf(invitation),
    handle: ({ context, query }) => listInvitations(context, query),
  }),
  route({
    method: 'post',
    path: '/v1/admin/invitations/{id}/revoke',
    name: 'revokeInvitation',
    summary: 'Revoke a link that has not been used',
    roles: ['admin'],
    body: justAReason,
    response: invitation,
    handle: ({ id, commit }) => commit((work) => revokeInvitation(work, id)),
  }),
]
