import type { Finding, Status } from '../../services/back-office/doctor/finding.ts'

/** How many faults there are, and what they come to. */
export function summarize(findings: readonly Finding[]): string {
  const checksWith = (wanted: Status): string[] =>
    findings.flatMap(({ status, check }) => (status === wanted ? check : []))
  const [problems, warnings] = [checksWith('problem'), checksWith('warning')]
  const counts = `${counted(problems, 'problem')}, ${counted(warnings, 'warning')}.`
  if (problems.length > 0) {
    const names = [...new Set(problems)].join(', ')
    return `${counts} This install is not ready to take payments. Mend first: ${names}.`
  }
  return warnings.includes('public URL')
    ? `${counts} This install can take payments, but mend its public URL before you send customers to it.`
    : `${counts} This install can take payments.`
}

function counted({ length }: readonly string[], noun: string): string {
  return `${length} ${noun}${length === 1 ? '' : 's'}`
}
