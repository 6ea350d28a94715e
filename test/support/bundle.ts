import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build } from 'vite'

const OF_MANY_FILES = /^(viem|ox|abitype|zod|drizzle-orm|hono|@hono|@noble|@scure)\b/

/** A module finds its migrations, contracts or assets from where it was built. */
const keepOwnUrl = {
  name: 'keep-own-url',
  transform: (code, id) => code.replaceAll('import.meta.url', JSON.stringify(pathToFileURL(id))),
}

/** Joins the built program's thousand modules into a few, so that it starts in half the time. */
export async function bundleProgram() {
  // From here it can import the packages that are left out.
  const cache = resolve('node_modules/.cache')
  mkdirSync(cache, { recursive: true })
  const outDir = mkdtempSync(join(cache, 'tillwatch-'))
  const output = { entryFileNames: '[name].mjs', chunkFileNames: '[name]-[hash].mjs' }
  await build({
    configFile: false,
    logLevel: 'error',
    plugins: [keepOwnUrl],
    ssr: { noExternal: [OF_MANY_FILES] },
    build: { ssr: 'dist/cli/main.js', outDir, rolldownOptions: { output } },
  })
  return { path: join(outDir, 'main.mjs'), remove: () => rmSync(outDir, { recursive: true }) }
}
