import { type Finding, isProblem } from '../../services/back-office/doctor/finding.ts'
import { diagnose } from '../doctor/diagnose.ts'
import { summarize } from '../doctor/summary.ts'
import { dataCommand, type InstallFlags, paragraph } from '../terminal.ts'

export const doctorCommand = dataCommand(
  'doctor',
  'check the install, and say what to mend',
).action(async (flags: InstallFlags) => {
  const checks = await diagnose(flags.config)
  const ok = !checks.some(isProblem)
  const summary = summarize(checks)
  const report = flags.json
    ? JSON.stringify({ ok, checks, summary })
    : `${table(checks)}\n\n${paragraph(summary)}`
  // A connection that hangs would keep the process alive long after the report.
  process.stdout.write(`${report}\n`, () => process.exit(ok ? 0 : 1))
})

function table(findings: readonly Finding[]): string {
  const width = Math.max(...findings.map(({ check }) => check.length))
  return findings
    .map(({ status, check, message }) => `${status.padEnd(7)}  ${check.padEnd(width)}  ${message}`)
    .join('\n')
}
