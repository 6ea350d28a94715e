import { invalidField } from '../../../core/errors.ts'
import { SUBSCRIBER_STATUSES } from '../../../core/subscription/machine.ts'
import { listSubscribers } from '../../../services/rails/stripe/subscriptions/list.ts'
import { api, pageRequest } from '../../shell/request.ts'
import type { Action, Section } from '../../shell/screen.ts'
import { subscriberScreen } from './subscribers.tsx'

function setOffered(offered: boolean, notice: string): Action {
  return async (visit, form) => {
    await api(visit, 'updatePlan', { id: form.text('subject'), body: { offered } })
    return { notice }
  }
}

export const subscriberSection: Section = {
  label: 'Subscribers',
  icon: 'subscriber',
  group: 'Customers',
  pages: [
    {
      path: '/subscribers',
      needs: 'merchant',
      async show(visit) {
        const { context, merchantId, query } = visit
        const status = SUBSCRIBER_STATUSES.find((known) => known === query.status)
        if (status !== query.status) throw invalidField('status', 'is not a known status')
        return subscriberScreen(
          await listSubscribers(context, { merchantId, status }, pageRequest(visit)),
          await api(visit, 'listPlans'),
        )
      },
      actions: {
        async createPlan(visit, form) {
          await api(visit, 'createPlan', { body: form.pick('name', 'role', 'stripePriceId') })
          return { notice: 'The plan is added.' }
        },
        offer: setOffered(true, 'The plan is on offer.'),
        withdraw: setOffered(false, 'The plan is withdrawn. Its subscribers keep it.'),
      },
    },
  ],
}
