// Makes a fresh clone ready to run. It needs nothing but Node, because it comes before `npm ci`.
import { spawn } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { installTestTools } from './test-tools.mjs'

const STAMP = 'node_modules/.installed-from'

async function succeeds(command) {
  const [status] = await once(spawn(command, { stdio: 'inherit', shell: true }), 'exit')
  return status === 0
}

// Native modules are built for one Node ABI, so a change of Node needs a new install too.
const wanted = createHash('sha256')
  .update(readFileSync('package-lock.json'))
  .update(process.versions.modules)
  .digest('hex')

async function installAndBuild() {
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === wanted)
    return succeeds('npm run --silent build')

  console.log('Installing dependencies. If SQLite has to be compiled, this takes a few minutes.')
  // This builds too, through the `prepare` script.
  const isInstalled = await succeeds('npm ci --include=dev --include=optional')
  if (isInstalled) writeFileSync(STAMP, wanted)
  return isInstalled
}

// Compiling SQLite keeps only one core busy, so the tools are installed meanwhile.
const building = installAndBuild()
const hasTools = !process.argv.includes('--test-tools') || installTestTools()
process.exitCode = (await building) && hasTools ? 0 : 1
