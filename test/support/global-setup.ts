import { bundleProgram } from './bundle.ts'
import { startPostgres } from './postgres.ts'

export default async function setup({ provide }) {
  const bundle = await bundleProgram()
  process.env.BUNDLED_BIN = bundle.path
  const postgres = await startPostgres()
  provide('postgresUrl', postgres.url)
  return async () => {
    bundle.remove()
    await postgres.stop()
  }
}
