import type { Screen } from '../shell/screen.ts'

export const statementScreen: Screen = {
  path: '/statement',
  show: async () => ({ redirect: '/' }),
}
