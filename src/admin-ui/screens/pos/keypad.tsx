import type { Screen } from '../../shell/screen.ts'

export const keypadScreen: Screen = {
  path: '/pos',
  show: async () => ({ redirect: '/' }),
}
