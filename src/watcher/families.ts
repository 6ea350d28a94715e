import type { Chain } from '../core/chain.ts'
import type { AppContext } from '../services/rails/all.ts'
import { createEvmSource } from './evm/source.ts'
import type { Source } from './source.ts'

/** The one place where the watcher tells the families apart. */
export function sourceOf(context: AppContext, chain: Chain): Source {
  switch (chain.family) {
    case 'evm':
      return createEvmSource(context, chain)
  }
}
