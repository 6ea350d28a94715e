import type { Screen } from '../../shell/screen.ts'

export const accountScreen: Screen = {
  path: '/account',
  show: async () => ({ redirect: '/' }),
}
