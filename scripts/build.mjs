import { execFileSync } from 'node:child_process'
import { chmodSync, copyFileSync, rmSync } from 'node:fs'
import { gzipSync } from 'node:zlib'
import { build } from 'vite'

const MAX_CHECKOUT_SCRIPT_BYTES = 30_000

const tsc = 'node_modules/typescript/bin/tsc'

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, [tsc], { stdio: 'inherit' })
// The client is the only part that others import, so only it gets declarations.
execFileSync(process.execPath, [tsc, '--project', 'src/client'], { stdio: 'inherit' })
chmodSync('dist/cli/main.js', 0o755)

const { output } = await build({
  configFile: false,
  logLevel: 'warn',
  build: {
    outDir: 'dist/assets',
    modulePreload: false,
    rolldownOptions: {
      input: {
        checkout: 'src/checkout-ui/browser/checkout.ts',
        frame: 'src/checkout-ui/browser/frame.ts',
      },
      output: { entryFileNames: '[name].js', assetFileNames: '[name][extname]' },
    },
  },
})
const scriptBytes = output
  .filter(({ type }) => type === 'chunk')
  .reduce((sum, { code }) => sum + gzipSync(code).length, 0)
if (scriptBytes > MAX_CHECKOUT_SCRIPT_BYTES) {
  throw new Error(
    `The checkout's script is ${scriptBytes} bytes gzipped. The limit is ${MAX_CHECKOUT_SCRIPT_BYTES}.`,
  )
}

// A classic script, because a shop loads it from another origin with a plain script tag.
await build({
  configFile: false,
  logLevel: 'warn',
  build: {
    outDir: 'dist/assets',
    emptyOutDir: false,
    modulePreload: false,
    rolldownOptions: {
      input: { embed: 'src/checkout-ui/browser/embed.ts' },
      output: { format: 'iife', entryFileNames: '[name].js' },
    },
  },
})

copyFileSync(
  'node_modules/@scalar/api-reference/dist/browser/standalone.js',
  'dist/assets/scalar.js',
)

// On its own, so that it shares no chunk with the checkout, whose first load has a budget.
await build({
  configFile: false,
  logLevel: 'warn',
  base: './',
  build: {
    outDir: 'dist/assets',
    emptyOutDir: false,
    modulePreload: false,
    cssCodeSplit: false,
    rolldownOptions: {
      input: { dashboard: 'src/admin-ui/browser/dashboard.ts' },
      output: {
        entryFileNames: '[name].js',
        chunkFileNames: 'dashboard-[name].js',
        assetFileNames: 'dashboard[extname]',
      },
    },
  },
})
