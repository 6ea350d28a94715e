import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { startServer } from '../../src/cli/start.ts'
import { createLog } from '../../src/gateways/log.ts'
import { rowsOf } from '../services/back-office/webhooks/setup.ts'
import { serve } from '../support/cli.ts'
import { startRedis } from '../support/redis.ts'

export async function redisForTest(port?: number) {
  const redis = await startRedis(port)
  onTestFinished(async () => void (await redis.stop()))
  return redis
}

/** A worker with its own connections, which shares the database, clock and log of `tw`. */
export async function startWorker(tw) {
  const log = createLog('debug', { write: (line) => tw.logs.push(JSON.parse(line)) })
  const worker = await startServer(tw.config, { roles: ['worker'], clock: tw.now, log })
  onTestFinished(worker.stop)
  return worker
}

/** The built program as a worker for the database of `tw`, on the real clock. */
export function startWorkerProgram({ config: { directory, database, redis, webhooks } }) {
  writeFileSync(join(directory, 'tillwatch.json'), JSON.stringify({ database, redis, webhooks }))
  return serve(['--roles', 'worker'], { cwd: directory })
}

export function expectEmptyOutbox(tw) {
  return expect.poll(() => rowsOf(tw, 'outbox')).toEqual([])
}
