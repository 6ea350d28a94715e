import { execFileSync } from 'node:child_process'
import { chownSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { findTool } from '../../scripts/test-tools.mjs'
import { freePort, startProcess } from './processes.ts'

const NOBODY = 65534

/** The path of a program that is installed with the server, such as `initdb`. */
export const postgresProgram = (name) => join(dirname(realpathSync(findTool('postgres'))), name)

export async function startPostgres({ fsync = false } = {}) {
  const directory = mkdtempSync(join(tmpdir(), 'tillwatch-postgres-'))
  const options = { cwd: directory }

  // PostgreSQL refuses to run as root.
  if (process.getuid() === 0) {
    chownSync(directory, NOBODY, NOBODY)
    Object.assign(options, { uid: NOBODY, gid: NOBODY })
  }

  const data = ['-D', join(directory, 'data')]
  const cluster = ['-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '--no-sync']
  execFileSync(postgresProgram('initdb'), [...data, ...cluster], options)
  const port = await freePort()
  const flags = [...data, '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-N', '300']
  if (!fsync) flags.push('-F')
  const start = () => startProcess(postgresProgram('postgres'), flags, /ready to accept/, options)
  let server = await start()

  return {
    url: `postgres://postgres@127.0.0.1:${port}`,
    /** An immediate shutdown, with no checkpoint, and then recovery from the log. */
    async crash() {
      await server.stop('SIGQUIT')
      server = await start()
    },
    async stop() {
      await server.stop('SIGQUIT')
      rmSync(directory, { recursive: true, force: true })
    },
  }
}
