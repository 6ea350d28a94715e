import { type AlertKind, nextStep, type Step } from '../../../core/monitoring/alerts.ts'
import { HOUR_MS, MINUTE_MS } from '../../../core/time.ts'
import type { Database } from '../../../db/database.ts'
import {
  beginApplying,
  causesOf,
  claimCheck,
  saveCause,
  updateFiringAlert,
} from '../../../db/queries/alerts.ts'
import { updateMatching } from '../../../db/queries/rows.ts'
import { clearAlert, raiseAlert } from '../../kernel/alerts.ts'
import { inTransaction, type Work } from '../../kernel/context.ts'
import type { AppContext } from '../../rails/all.ts'
import { readMetricsByMerchant } from './metrics.ts'
import { heldUpRule, walletRule } from './rules/evm/operator.ts'
import { chainRules, healthRules } from './rules/health.ts'
import { metricRules } from './rules/metrics.ts'
import { moneyRules } from './rules/money.ts'
import type { Check, Condition, Rule } from './rules/rule.ts'

/** Several days of so many invoices are costly to read, and a few more hours hardly change them. */
const MANY_INVOICES = 10_000
const LONG_MS = 48 * HOUR_MS
const REUSE_MS = 6 * HOUR_MS

/** Checked apart, so that a week of history or a silent RPC does not delay what is urgent. */
export const RULE_GROUPS: readonly (readonly Rule[])[] = [
  [...healthRules, ...chainRules, ...moneyRules, heldUpRule],
  metricRules.filter(({ everyMs }) => everyMs === MINUTE_MS),
  metricRules.filter(({ everyMs }) => everyMs !== MINUTE_MS),
  [walletRule],
]

type Known = Awaited<ReturnType<typeof causesOf>>[number]

type Case = { kind: AlertKind; subjectId: string; cause?: Known; condition?: Condition }

/** Judges the rules that are due, and fires and clears their alerts. Any number may run at once. */
export async function checkAlerts(
  context: AppContext,
  rules: readonly Rule[] = RULE_GROUPS.flat(),
  signal?: AbortSignal,
): Promise<void> {
  const check = newCheck(context, signal)
  for (const rule of await claimDue(check, rules)) {
    await checkRule(check, rule).catch((err) => {
      if (!signal?.aborted) context.log.error({ err, rule: rule.kind }, 'Cannot check an alert')
    })
  }
}

function claimDue({ context, now }: Check, rules: readonly Rule[]): Promise<Rule[]> {
  return context.db.transaction(async (tx) => {
    const due: Rule[] = []
    for (const rule of rules) {
      const { kind, everyMs } = rule
      if (!everyMs || (await claimCheck(tx, kind, { now, everyMs }))) due.push(rule)
    }
    return due
  })
}

async function checkRule(check: Check, rule: Rule): Promise<void> {
  const { context, now } = check
  const { kind } = rule
  // Read first: a cause that is raised while the rule is being judged is not this check's to clear.
  const known = await causesOf(context.db, { kind })
  const subjects = known.map(({ subjectId }) => subjectId)
  const { conditions = [], unchanged = [] } = await rule.evaluate(check, subjects)

  const cases = new Map<string, Case>()
  for (const cause of known) cases.set(cause.subjectId, { kind, subjectId: cause.subjectId, cause })
  for (const subjectId of unchanged) cases.delete(subjectId)
  for (const condition of conditions.toReversed()) {
    const { subjectId } = condition
    const cause = known.find((cause) => cause.subjectId === subjectId)
    cases.set(subjectId, { kind, subjectId, cause, condition })
  }
  const clearAfterMs = rule.canFlap ? context.monitoring.clearAfterSeconds * 1000 : 0
  const steps = [...cases.values()]
    .map((one) => ({ ...one, step: nextStep(one.cause, one.condition, { now, clearAfterMs }) }))
    .filter(changesSomething)
  if (steps.length === 0) return

  await inTransaction(context, async (work) => {
    if (!(await beginApplying(work.tx, kind, { begunAt: now, now: work.now }))) return
    for (const step of steps) await take(work, step, now)
  })
}

function changesSomething({ step, cause, condition }: Case & { step: Step }): boolean {
  if (step !== 'refresh') return step !== 'wait'
  return cause?.calmSince !== null || (!cause.clearedAt && cause.message !== condition?.message)
}

async function take(work: Work, one: Case & { step: Step }, seenAt: number): Promise<void> {
  const { tx } = work
  const { step, kind, subjectId, cause, condition } = one
  const key = { kind, subjectId }
  if (step === 'note') await saveCause(tx, { ...key, since: seenAt, alertId: null })
  else if (step === 'fire' && condition) await raiseAlert(work, { ...condition, kind })
  else if (step === 'calm') await updateMatching(tx, 'alertCauses', key, { calmSince: seenAt })
  else if (step === 'end') await clearAlert(work, kind, subjectId)
  else if (condition && cause?.alertId) {
    await updateMatching(tx, 'alertCauses', key, { calmSince: null })
    await updateFiringAlert(tx, cause.alertId, { message: condition.message })
  }
}

type ByMerchant = Awaited<ReturnType<Check['metrics']>>

const lastLongWindow = new WeakMap<
  Database,
  { lengthMs: number; to: number; metrics: ByMerchant }
>()

function newCheck(context: AppContext, signal: AbortSignal | undefined): Check {
  const now = context.clock()
  const windows = new Map<string, Promise<ByMerchant>>()

  async function read(lengthMs: number, to: number): Promise<ByMerchant> {
    const last = lastLongWindow.get(context.db)
    if (last?.lengthMs === lengthMs && Math.abs(to - last.to) < REUSE_MS) return last.metrics
    const metrics = await readMetricsByMerchant(context, { from: to - lengthMs, to, signal })
    if (lengthMs > LONG_MS && (metrics.get(null)?.counts.created ?? 0) > MANY_INVOICES)
      lastLongWindow.set(context.db, { lengthMs, to, metrics })
    return metrics
  }

  return {
    context,
    now,
    limits: context.monitoring.thresholds,
    metrics(lengthMs, endsAgoMs = 0) {
      const key = `${lengthMs} ${endsAgoMs}`
      const metrics = windows.get(key) ?? read(lengthMs, now + 1 - endsAgoMs)
      windows.set(key, metrics)
      return metrics
    },
  }
}
