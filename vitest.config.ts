import { defineConfig } from 'vitest/config'
import { BaseSequencer } from 'vitest/node'

const SLOWEST_FIRST = ['simulation', 'soak', 'e2e', 'cli']

/** A slow file that started last would leave the other workers idle. */
class SlowestFirst extends BaseSequencer {
  override async sort(files) {
    const rank = ({ moduleId }) =>
      SLOWEST_FIRST.toReversed().findIndex((folder) => moduleId.includes(`/test/${folder}/`))
    return (await super.sort(files)).toSorted((a, b) => rank(b) - rank(a))
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    setupFiles: 'test/support/seed.ts',
    // A developer's own proxy and certificates would show in what `doctor` prints.
    env: {
      http_proxy: '',
      HTTP_PROXY: '',
      https_proxy: '',
      HTTPS_PROXY: '',
      NODE_EXTRA_CA_CERTS: '',
    },
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 25 } },
    // These only end a test that is stuck. No test passes or fails on speed.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    // Much of a test's time is spent waiting for other processes.
    maxWorkers: 3,
    // A test's garbage is short-lived, and every core has a worker already.
    execArgv: ['--max-semi-space-size=64', '--single-threaded-gc'],
    // No test changes a module, and importing them afresh for each file takes a third of the time.
    isolate: false,
    sequence: { sequencer: SlowestFirst },
  },
})
