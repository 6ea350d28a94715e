import type { Screen } from '../../shell/screen.ts'

export const linkListScreen: Screen = {
  path: '/links',
  show: async () => ({ redirect: '/' }),
}
