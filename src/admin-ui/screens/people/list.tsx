import type { Screen } from '../../shell/screen.ts'

export const peopleScreen: Screen = {
  path: '/people',
  show: async () => ({ redirect: '/' }),
}
