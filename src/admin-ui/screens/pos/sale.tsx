import type { Screen } from '../../shell/screen.ts'

export const saleScreen: Screen = {
  path: '/pos/:id',
  show: async () => ({ redirect: '/' }),
}
