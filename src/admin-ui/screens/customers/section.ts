import { api } from '../../shell/request.ts'
import type { Section } from '../../shell/screen.ts'
import { customerScreen } from './customer.tsx'
import { customerListScreen } from './list.tsx'

export const customerSection: Section = {
  label: 'Customers',
  icon: 'customer',
  group: 'Customers',
  pages: [
    {
      path: '/customers',
      needs: 'merchant',
      async show(visit) {
        const { reference, cursor } = visit.query
        const query = { reference, cursor }
        return customerListScreen(await api(visit, 'listCustomers', { query }), reference)
      },
    },
    {
      path: '/customers/:id',
      needs: 'merchant',
      async show(visit) {
        const { id, query } = visit
        return customerScreen({
          customer: await api(visit, 'getCustomer', { id }),
          transactions: await api(visit, 'listTransactions', {
            id,
            query: { cursor: query.cursor },
          }),
          subscription: await api(visit, 'getSubscription', { id }),
          history: await api(visit, 'getSubscriptionHistory', { id }),
        })
      },
    },
  ],
}
