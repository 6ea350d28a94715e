// Checks `src` against the import rules in docs/architecture.md.
import { readFileSync } from 'node:fs'
import { findViolations, readImports, readRules } from './imports.ts'

const rules = readRules(readFileSync('docs/architecture.md', 'utf8'))
const imports = readImports('src')
const violations = findViolations(rules, imports)

for (const violation of violations) console.error(violation)
console.log(`Checked ${imports.length} imports: ${violations.length} against the rules.`)
process.exitCode = violations.length > 0 ? 1 : 0
