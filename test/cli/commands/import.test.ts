import { copyFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { csv, paying, startImporting } from '../../services/back-office/import/setup.ts'
import { newInstall } from '../install.ts'

test('import subscribers prints problems and exits with 1, or prints its counts', async () => {
  const { tw, save, stored } = await startImporting()
  const install = newInstall({ database: tw.config.database })
  copyFileSync(join(tw.config.directory, 'tillwatch.secret'), join(install.cwd, 'tillwatch.secret'))
  const run = (content, ...flags) =>
    install.run(['import', 'subscribers', save(content), '--merchant', tw.merchant.id, ...flags])

  expect(await run(csv(paying('ann'), ',,expired,,,,,'))).toMatchObject({
    code: 1,
    stderr: 'line 3: reference is empty\nNothing was imported. Problems: 1.\n',
  })
  const many = Array.from({ length: 10_000 }, (_, index) => `u${index},,,,,,,`)
  const preview = await run(csv(...many), '--dry-run', '--json')
  expect(preview).toMatchObject({ code: 0, stderr: 'Checked 10000 rows…\n' })
  expect(JSON.parse(preview.stdout)).toMatchObject({ ok: true, dryRun: true, created: 10_000 })
  expect(await run(csv(paying('bob')))).toMatchObject({
    code: 0,
    stdout: 'Created: 1. Updated: 0. Unchanged: 0. Kept: 0.\n',
  })
  expect(Object.keys(await stored())).toEqual(['bob'])
})
