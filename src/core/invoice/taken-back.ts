import type { ExceptionKind, Resolution } from './exceptions.ts'

export type TakenBack = 'lost' | 'disputed'

/**
 * Why a paid invoice cannot be relied on, if it cannot. An admin's decision brings no money back,
 * and a new payment does even while the exception is open.
 */
export function takenBackBy(
  exceptions: readonly { kind: ExceptionKind; resolution: Resolution | null }[],
  isCovered: boolean,
): TakenBack | undefined {
  const kinds = exceptions
    .filter(({ resolution }) => resolution !== 'cleared')
    .map(({ kind }) => kind)
  if (kinds.includes('dispute')) return 'disputed'
  return kinds.includes('reorg_after_paid') && !isCovered ? 'lost' : undefined
}
