import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { apiClient } from '../../support/api.ts'
import { tillwatch } from '../../support/cli.ts'
import { DATABASES, emptyDatabase, scratchFolder } from '../../support/storage.ts'
import { newInstall } from '../install.ts'

test.each(DATABASES)(
  'on %s the commands can all start a new install at once, and the keys they print work',
  async (kind) => {
    const install = newInstall({ database: await emptyDatabase(kind) })
    const [merchant, admin, server] = await Promise.all([
      install.createMerchant(),
      install.run(['admin', 'create', '--name', 'Ada']),
      install.serve(),
    ])

    expect(Object.keys(merchant)).toEqual(['id', 'apiKey'])
    expect((await apiClient(server.url, merchant.apiKey).get('/v1/merchant')).status).toBe(200)
    const [, adminKey] = /^id +adm_\w+\napiKey +(\w+)\n$/.exec(admin.stdout)
    const { data } = await apiClient(server.url, adminKey).ok('GET', '/v1/admin/merchants')
    expect(data).toMatchObject([{ id: merchant.id, name: 'Shop' }])
    expect(readdirSync(install.cwd).sort()).toEqual(['tillwatch.json', 'tillwatch.secret'])
  },
)

test('the data lives beside the configuration, wherever the command is run', async () => {
  const install = newInstall()
  const cwd = scratchFolder()
  await tillwatch(['admin', 'create', '--name', 'Ada', '--config', install.config], { cwd })

  expect(existsSync(join(install.cwd, 'data', 'tillwatch.db'))).toBe(true)
  expect(readdirSync(cwd)).toEqual([])
})

test.each([
  [['--name', 'Shop', '--treasury', 'shop.eth'], /^error: treasury: must be 0x.*\n$/],
  [['--name', ' ', '--treasury', 'shop.eth'], /^error: .*--name.*must not be blank\.\n$/],
])('merchant create %j fails with one line that names the flag', async (flags, message) => {
  const result = await newInstall().run(['merchant', 'create', ...flags])
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) })
})
