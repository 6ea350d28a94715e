import { Command, InvalidArgumentError } from 'commander'
import { readProxySettings } from '../../gateways/proxy/environment.ts'
import { testnetDanger } from '../../services/back-office/doctor/settings.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/schema.ts'
import { type Server, startServer } from '../start.ts'
import { ROLES, type ServerRole } from '../start-loops.ts'
import { configOption, stopRequested, upTo } from '../terminal.ts'
import { firstStep, tellPerson } from '../welcome.ts'

/** npm passes on a signal that this process has had already, which is not a second request. */
const ECHO_MS = 250
/** After a stop, a call that nobody waits for can still hold the process open. */
const LINGER_MS = 500

type Flags = { config?: string; roles?: ServerRole[]; healthPort?: number }

type Options = {
  /** The configuration file, if one was named. */
  file?: string
  roles?: readonly ServerRole[]
  /** Says what to do next, in place of the usual advice. */
  greet?: (server: Server) => void
}

export const serveCommand = new Command('serve')
  .description('run the server')
  .addOption(configOption())
  .option('--roles <roles>', `any of ${ROLES.join(',')} (default: all)`, parseRoles)
  .option('--health-port <port>', 'without the api role, where /readyz answers', upTo(65_535))
  .action((flags: Flags) => {
    const config = loadConfig(flags.config)
    const { healthPort = config.server.healthPort } = flags
    const options = { file: flags.config, roles: flags.roles }
    return serve({ ...config, server: { ...config.server, healthPort } }, options)
  })

/** Runs the server until the process is asked to stop. */
export async function serve(
  config: Config,
  { file, roles = ROLES, greet }: Options,
): Promise<void> {
  const { http, https } = readProxySettings()
  const stopping = stopRequested().then(exitAtNextSignal)
  const server = await startServer(config, { roles })
  const { context, url, healthUrl, stop } = server
  if (config.chains.length === 0) context.log.warn('No chain is configured, so nothing can be paid')
  const danger = testnetDanger(config.chains)
  if (danger) context.log.warn(danger)
  if (http || https) context.log.info({ http: http?.origin, https: https?.origin }, 'Using a proxy')
  const step = greet ? undefined : await firstStep(server, file)
  if (step) context.log.info(`${step.reason}: ${step.command}`)
  const dashboardUrl = url && `${context.publicUrl}/dashboard`
  context.log.info({ url, healthUrl, dashboardUrl, roles }, 'Tillwatch is running')
  if (greet) greet(server)
  else tellPerson(dashboardUrl, step)
  await stopping
  context.log.info('Finishing the work under way. A second signal stops Tillwatch at once')
  if (!(await stop())) {
    context.log.error('Tillwatch has stopped with work unfinished, after server.shutdownTimeoutMs')
    process.exit(1)
  }
  context.log.info('Tillwatch has stopped')
  setTimeout(() => process.exit(), LINGER_MS).unref()
}

function exitAtNextSignal(): void {
  setTimeout(() => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))
  }, ECHO_MS).unref()
}

function parseRoles(list: string): ServerRole[] {
  return list.split(',').map((name) => {
    const role = ROLES.find((role) => role === name.trim())
    if (!role) throw new InvalidArgumentError(`"${name}" is not one of ${ROLES.join(', ')}.`)
    return role
  })
}
