import type { AlertKind } from '../../../../core/monitoring/alerts.ts'
import type { Metrics } from '../../../../core/monitoring/metrics.ts'
import type { Thresholds } from '../../../../core/monitoring/settings.ts'
import type { Alert } from '../../../kernel/alerts.ts'
import type { AppContext } from '../../../rails/all.ts'

/** What the rules of one check share. */
export type Check = {
  context: AppContext
  now: number
  limits: Thresholds
  /** By merchant, and overall under `null`. A window is read once, however many rules ask for it. */
  metrics(lengthMs: number, endsAgoMs?: number): Promise<Map<string | null, Metrics>>
}

export type Condition = Omit<Alert, 'kind'> & {
  /** How long every check must have seen it before it fires. */
  fireAfterMs?: number
}

/** A known subject that is in neither list no longer has the condition. */
export type Evaluation = { conditions?: Condition[]; unchanged?: string[] }

export type Rule = {
  kind: AlertKind
  /** For a costly rule: one worker checks it this often. Others are part of every check. */
  everyMs?: number
  /** It can come and go, so it must have been gone a while to clear. */
  canFlap?: boolean
  /** `known` are the subjects that had the condition until now. */
  evaluate(check: Check, known: string[]): Promise<Evaluation>
}
