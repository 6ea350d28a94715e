import { spawnSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const POSTGRES_VERSIONS = [18, 17, 16, 15, 14, 13]

const TOOLS = {
  postgres: {
    setting: 'POSTGRES_SERVER',
    // Neither Debian nor Homebrew puts the server on the PATH.
    candidates: [
      'postgres',
      ...POSTGRES_VERSIONS.flatMap((version) => [
        `/usr/lib/postgresql/${version}/bin/postgres`,
        `/opt/homebrew/opt/postgresql@${version}/bin/postgres`,
        `/usr/local/opt/postgresql@${version}/bin/postgres`,
      ]),
    ],
    apt: 'postgresql',
    brew: 'brew install postgresql@17',
  },
  redis: {
    setting: 'REDIS_SERVER',
    candidates: ['redis-server', 'valkey-server'],
    apt: 'redis-server',
    brew: 'brew install redis',
  },
  chromium: {
    setting: 'CHROMIUM',
    candidates: [
      'chromium',
      'chromium-browser',
      'google-chrome',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
    ],
    apt: 'chromium',
    brew: 'brew install --cask google-chrome',
  },
}

function findProgram(name) {
  const folders = name.startsWith('/') ? [''] : (process.env.PATH ?? '').split(delimiter)
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path))
}

/** The path of one of `TOOLS`: from its environment variable, or wherever it is installed. */
export function findTool(tool) {
  const { setting, candidates } = TOOLS[tool]
  return process.env[setting] || candidates.map(findProgram).find(Boolean)
}

/**
 * Installs what is missing where that takes no password, and otherwise names the command. Says
 * whether everything is there.
 */
export function installTestTools() {
  const missing = () => Object.keys(TOOLS).filter((tool) => !findTool(tool))
  if (missing().length === 0) return true

  const tools = missing().map((tool) => TOOLS[tool])
  const packages = tools.map(({ apt }) => apt).join(' ')
  const apt = (sudo) => `${sudo}apt-get update -qq && ${sudo}apt-get install -y -qq ${packages}`
  const brew = tools.map((tool) => tool.brew).join(' && ')
  const isMac = process.platform === 'darwin'

  if (findProgram(isMac ? 'brew' : 'apt-get')) {
    const command = isMac ? brew : apt(process.getuid() === 0 ? '' : 'sudo -n ')
    console.log(`Installing what the tests need: ${command}`)
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
    spawnSync(command, { stdio: ['ignore', 'ignore', 'inherit'], shell: true, env })
  }
  if (missing().length === 0) return true

  console.error(`The tests need ${missing().join(' and ')}. Install with:`)
  console.error(`\n  ${isMac ? brew : apt('sudo ')}\n`)
  console.error(
    `Or give the path in ${missing()
      .map((tool) => TOOLS[tool].setting)
      .join(' and ')}.`,
  )
  return false
}
