import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { diagnose } from '../../../src/cli/doctor/diagnose.ts'
import { startTillwatch } from '../../support/server.ts'
import { RPC_KEY } from '../rpc-proxy.ts'

/** A healthy install that has read its chains, and a way to examine it with some settings changed. */
export async function startPatient(settings) {
  const tw = await startTillwatch(settings)
  await tw.watch()
  const file = join(tw.config.directory, 'tillwatch.json')
  const healthy = {
    ...settings,
    server: { publicUrl: 'https://pay.shop.example' },
    database: tw.config.database,
    rates: { fixed: { 'ETH/USD': '2000' } },
  }
  const configure = (changes) => writeFileSync(file, JSON.stringify({ ...healthy, ...changes }))

  return {
    tw,
    file,
    configure,
    /** Each check's status and message, by its name. */
    async examine(changes, timeoutMs) {
      configure(changes)
      const findings = await diagnose(file, timeoutMs)
      expect(JSON.stringify(findings)).not.toContain(RPC_KEY)
      expect(findings.filter(({ message }) => message.includes('\n'))).toEqual([])
      return Object.fromEntries(
        findings.map(({ check, status, message }) => [check, `${status}: ${message}`]),
      )
    },
  }
}

export function faultsIn(report) {
  return Object.keys(report).filter((check) => !report[check].startsWith('ok'))
}
