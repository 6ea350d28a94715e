import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createRequire } from 'node:module'
import { createInterface } from 'node:readline'
import { SetupError } from '../../core/errors.ts'

export type Anvil = { rpcUrl: string; stop(): Promise<void> }

/** Runs anvil on a free loopback port. */
export async function startAnvil(flags: readonly string[]): Promise<Anvil> {
  const child = spawn(findAnvil(), ['--host', '127.0.0.1', '--port', '0', ...flags], {
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const kill = (): boolean => child.kill('SIGKILL')
  process.once('exit', kill)
  const exited = once(child, 'exit').finally(() => process.off('exit', kill))

  const lines = createInterface({ input: child.stdout })
  const listening = new Promise<string>((resolve) => {
    lines.on('line', (line) => {
      const address = /Listening on (\S+)/.exec(line)?.[1]
      if (address) resolve(`http://${address}`)
    })
  })
  const rpcUrl = await Promise.race([listening, exited.then(ignore, ignore)])
  if (!rpcUrl) {
    throw new SetupError(
      'Cannot start anvil, the local chain. Install with optional dependencies, or put it on PATH.',
    )
  }
  // It logs every call, and would stop once the pipe was full.
  lines.close()
  child.stdout.resume()

  return {
    rpcUrl,
    async stop() {
      kill()
      await exited
    },
  }
}

/** The binary itself: killing the package's launcher would leave it running. */
function findAnvil(): string {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch
  const binary = process.platform === 'win32' ? 'anvil.exe' : 'anvil'
  try {
    const path = `@foundry-rs/anvil-${process.platform}-${arch}/bin/${binary}`
    return createRequire(import.meta.url).resolve(path)
  } catch {
    return binary
  }
}

function ignore(): undefined {
  return undefined
}
