import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { findViolations, readImports, readRules } from '../../scripts/imports.ts'
import { scratchFolder } from '../support/storage.ts'

const PAGE = readFileSync(new URL('../../docs/architecture.md', import.meta.url), 'utf8')

/** What the manual's rules say of a source tree with these files. */
function check(files) {
  const root = scratchFolder()
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true })
    writeFileSync(join(root, path), text)
  }
  return findViolations(readRules(PAGE), readImports(root))
}

test('imports that point down the tiers pass', () => {
  const files = {
    'services/rails/evm/a.ts': "import 'viem'\nimport '../../payments/b.ts'",
    'services/rails/all.ts': "import './evm/a.ts'",
    'services/payments/b.ts': "import '../kernel/c.ts'\nimport 'zod'",
    'cli/main.ts': "import 'viem/chains'\nimport '../services/rails/all.ts'",
  }
  expect(check(files)).toEqual([])
})

test.each([
  "import { a } from '../rails/evm/a.ts'",
  "import type { A } from '../rails/evm/a.ts'",
  "export { a } from '../rails/evm/a.ts'",
  "export * from '../rails/evm/a.ts'",
  "const load = () => import('../rails/evm/a.ts')",
  "type A = import('../rails/evm/a.ts').A",
])('payments cannot reach a rail by %s', (text) => {
  expect(check({ 'services/payments/b.ts': text })).toEqual([
    expect.stringMatching(/^services\/payments\/b.ts imports services\/rails\/evm\/a.ts, but pay/),
  ])
})

test.each([
  ['services/rails/stripe/a.ts', '../evm/b.ts'],
  ['services/rails/evm/a.ts', '../all.ts'],
  ['watcher/a.ts', '../services/rails/evm/b.ts'],
  ['services/kernel/a.ts', '../accounts/b.ts'],
  ['server/a.tsx', '../admin-ui/b.tsx'],
  ['core/a.ts', '../../test/b.ts'],
])('%s cannot import %s', (from, to) => {
  expect(check({ [from]: `import '${to}'` })).toEqual([expect.stringContaining('may import only')])
})

test.each([
  ['watcher/a.ts', 'viem'],
  ['watcher/evm.ts', 'viem/accounts'],
  ['services/back-office/a.ts', '../../gateways/evm/b.ts'],
  ['services/rails/evm/a.ts', '../../../gateways/stripe/b.ts'],
])('%s cannot import %s, which is reserved for its rail', (from, to) => {
  expect(check({ [from]: `import '${to}'` })).toEqual([expect.stringContaining('only for folders')])
})

test('a row can leave out a file of a folder that it allows', () => {
  const text = "import '../../core/chain.ts'\nimport '../../core/evm.ts'"
  expect(check({ 'services/payments/a.ts': text })).toEqual([
    'services/payments/a.ts imports core/evm.ts, which payments may not.',
  ])
})

test('a circle of type imports is named', () => {
  const files = {
    'core/a.ts': "import type { B } from './b.ts'",
    'core/b.ts': "import type { A } from './a.ts'",
  }
  expect(check(files)).toEqual([expect.stringContaining('circle through core/a.ts, core/b.ts')])
})

test('a circle of folders is named though no files form one', () => {
  const files = { 'core/x/a.ts': "import '../y/b.ts'", 'core/y/c.ts': "import '../x/d.ts'" }
  expect(check(files)).toEqual([
    'There is a circle through core/x, core/y:\n' +
      '  core/x/a.ts imports core/y/b.ts\n' +
      '  core/y/c.ts imports core/x/d.ts',
  ])
})

test('a rail that the table does not list is refused', () => {
  expect(check({ 'services/rails/bitcoin/a.ts': "import '../evm/b.ts'" })).toEqual([
    'services/rails/bitcoin/a.ts is in no folder that the rules list.',
  ])
})

test('a page that has lost a table is an error, and not an absence of rules', () => {
  expect(() => readRules(PAGE.replace('| Reserved |', '| Kept |'))).toThrow(/no table/)
})
