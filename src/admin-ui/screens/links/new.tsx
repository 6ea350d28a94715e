import type { Screen } from '../../shell/screen.ts'

export const createLinkScreen: Screen = {
  path: '/links/new',
  show: async () => ({ redirect: '/' }),
}
