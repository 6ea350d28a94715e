import { api } from '../shell/request.ts'
import type { Action, Section } from '../shell/screen.ts'
import { orderListScreen, orderScreen } from './orders.tsx'

function finish(route: string, notice: string): Action {
  return async (visit, form) => {
    form.requireConfirmation()
    await api(visit, route, { id: visit.id, body: form.pick('reason') })
    return { notice }
  }
}

export const orderSection: Section = {
  label: 'Orders',
  icon: 'order',
  group: 'Payments',
  pages: [
    {
      path: '/orders',
      needs: 'merchant',
      show: async (visit) =>
        orderListScreen(await api(visit, 'listOrders', { query: { cursor: visit.query.cursor } })),
    },
    {
      path: '/orders/:id',
      needs: 'merchant',
      show: async (visit) =>
        orderScreen(
          await api(visit, 'getOrder', { id: visit.id }),
          await api(visit, 'getOrderHistory', { id: visit.id }),
        ),
      actions: {
        complete: finish('completeOrder', 'The order is completed.'),
        fail: finish('failOrder', 'The order is marked as failed.'),
      },
    },
  ],
}
