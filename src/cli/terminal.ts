import { Command, InvalidArgumentError, Option } from 'commander'
import type { Hash } from '../core/chain.ts'
import { txHash } from '../server/schemas/chains.ts'
import type { AppContext } from '../services/rails/all.ts'
import { DEFAULT_CONFIG_FILE, loadConfig } from './config/load.ts'
import { type InstallOptions, openInstall } from './install.ts'

export type InstallFlags = { config?: string; json?: boolean }

type Printable = Record<string, string | number | null | string[]>

export function configOption(): Option {
  return new Option('--config <file>', `the configuration (default: ${DEFAULT_CONFIG_FILE})`)
}

export function upTo(max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`It must be a whole number from 0 to ${max}.`)
  }
}

export function parseHash(text: string): Hash {
  const { data, error } = txHash.safeParse(text)
  if (error) throw new InvalidArgumentError(`It ${error.issues[0]?.message}.`)
  return data
}

/** A command that works on an install and prints data. */
export function dataCommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .addOption(configOption())
    .option('--json', 'print JSON')
}

/** Opens the install for the length of a task. */
export async function withInstall<Result>(
  flags: InstallFlags,
  task: (context: AppContext) => Promise<Result>,
  options?: InstallOptions,
): Promise<Result> {
  const install = await openInstall(loadConfig(flags.config), options)
  try {
    return await task(install.context)
  } finally {
    await install.close()
  }
}

export async function printFromInstall(
  flags: InstallFlags,
  task: (context: AppContext) => Promise<Printable>,
): Promise<void> {
  const result = await withInstall(flags, task)
  console.log(flags.json ? JSON.stringify(result) : aligned(result))
}

export function aligned(values: Printable): string {
  const width = Math.max(...Object.keys(values).map((name) => name.length))
  return Object.entries(values)
    .map(([name, value]) => `${name.padEnd(width)}  ${[value].flat().join(' ') || '-'}`)
    .join('\n')
}

/** Breaks prose between words, so that a terminal of the usual width does not break inside them. */
export function paragraph(text: string): string {
  return text.replace(/(\S.{0,78}|\S+)(?: +|$)/g, '$1\n').trimEnd()
}

/** A command to copy, for the install with this configuration file. */
export function commandLine(command: string, file = DEFAULT_CONFIG_FILE): string {
  if (file === DEFAULT_CONFIG_FILE) return `tillwatch ${command}`
  const word = /^[\w./:\\-]+$/.test(file) ? file : `'${file.replaceAll("'", `'\\''`)}'`
  return `tillwatch ${command} --config ${word}`
}

/** Resolves at the first request to stop. npm passes Ctrl-C on a second time, so more are ignored. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve())
  })
}
