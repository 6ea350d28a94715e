import { expect, test } from 'vitest'
import { follow, newVisitor, PASSWORD } from '../../admin-ui/setup.ts'
import { newInstall } from '../install.ts'

test('an owner is invited, recovered and removed from the command line', async () => {
  const install = newInstall()
  const server = await install.serve()
  const people = (...args) => install.run(['people', ...args])
  const linkFrom = async (...args) => /http\S+/.exec((await people(...args)).stdout)[0]
  const email = 'owner@shop.example'
  const [before, after] = [newVisitor(server), newVisitor(server)]
  const statuses = () =>
    Promise.all([before, after].map(async ({ get }) => (await get('/account')).status))

  await follow(before, await linkFrom('invite', '--role', 'owner'), {
    name: 'Test Owner',
    email,
    password: PASSWORD,
  })
  expect(await statuses()).toEqual([200, 303])
  await follow(after, await linkFrom('recover', email.toUpperCase()), {
    password: 'a different long one',
  })
  expect(await statuses()).toEqual([303, 200])
  expect((await after.get('/audit')).text).toMatch(
    /Recover account.*Test Owner.*People recover.*command line/,
  )

  expect((await people('list')).stdout).toBe(`${email}  owner\n`)
  await people('remove', email)
  expect(await statuses()).toEqual([303, 303])
  expect(await people('recover', email)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Nobody signs in as'),
  })
})
