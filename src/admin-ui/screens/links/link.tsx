import type { Screen } from '../../shell/screen.ts'

export const linkScreen: Screen = {
  path: '/links/:id',
  show: async () => ({ redirect: '/' }),
}
