import { execFile } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { startProcess } from './processes.ts'

export const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url))

/** Most tests start a bundle of it. The soak and the test of a full disk start it as it is shipped. */
const PROGRAM = process.env.BUNDLED_BIN ?? BIN

export const RUNNING = /^.*Tillwatch is running.*\n/m

/** Runs the built program to its end. */
export function tillwatch(args, { cwd, env, input = '' } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...process.env, ...env } }
    const child = execFile(process.execPath, [PROGRAM, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    )
    child.stdin.end(input)
  })
}

/** Starts the built program, and stops it when the test ends. */
export async function startCommand(args, ready, { cwd, env } = {}) {
  const options = { cwd, env: { ...process.env, ...env } }
  const program = await startProcess(process.execPath, [PROGRAM, ...args], ready, options)
  onTestFinished(async () => void (await program.stop()))
  return program
}

export async function serve(args, options) {
  const program = await startCommand(['serve', ...args], RUNNING, options)
  return { ...program, url: JSON.parse(program.match[0]).url }
}
