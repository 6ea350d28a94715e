import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { generatePrivateKey, privateKeyToAddress } from 'viem/accounts'
import { expect, test } from 'vitest'
import { loadConfig } from '../../../src/cli/config/load.ts'
import { openInstall } from '../../../src/cli/install.ts'
import { tillwatch } from '../../support/cli.ts'
import { scratchFolder } from '../../support/storage.ts'
import { newInstall } from '../install.ts'

const CREATE = ['operator', 'create', '--json']

test('of two commands at once, one makes the wallet that the install then uses, and neither prints its key', async () => {
  const { cwd, config, run } = newInstall()
  const results = await Promise.all([run(CREATE), run(CREATE)])
  const [made, refused] = results.sort((a, b) => a.code - b.code)
  const file = join(cwd, 'tillwatch.operator')
  const key = readFileSync(file, 'utf8').trim()
  const address = privateKeyToAddress(key)

  expect(JSON.parse(made.stdout)).toEqual({ address, file })
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining(`already: ${address}`) })
  expect(JSON.stringify(results)).not.toContain(key.slice(2))
  expect(statSync(file).mode & 0o777).toBe(0o600)
  const { context, close } = await openInstall(loadConfig(config))
  await close()
  expect(context.operator.wallet.address).toBe(address.toLowerCase())
})

test('it makes no wallet in a folder that has no configuration', async () => {
  const cwd = scratchFolder()
  expect((await tillwatch(CREATE, { cwd })).stderr).toContain('Run `tillwatch init`')
  expect(readdirSync(cwd)).toEqual([])
})

test('a damaged key file is named, and its contents are not quoted', async () => {
  const { cwd, config } = newInstall()
  const damaged = generatePrivateKey().slice(0, -1)
  writeFileSync(join(cwd, 'tillwatch.operator'), damaged)
  const error = await openInstall(loadConfig(config)).catch((error) => error)
  expect(error.message).toMatch(/tillwatch.operator is damaged.*Restore it/)
  expect(`${error.message}${error.cause}`).not.toContain(damaged.slice(2, 20))
})
