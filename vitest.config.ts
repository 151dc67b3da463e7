import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const ON_REAL_SERVERS = {
  testTimeout: 300_000,
  hookTimeout: 300_000,
  expect: { poll: { timeout: 60_000, interval: 200 } },
};

export default defineConfig({
  test: {
    // By default one core is left idle, which on two doubles the time.
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/cluster/**', 'test/browser/**', 'test/shipping/**'],
          testTimeout: 120_000,
          // Each worker loads and compiles the product once.
          isolate: false,
          setupFiles: ['test/support/setup.ts'],
          // The simulations make short-lived objects by the million.
          execArgv: ['--min-semi-space-size=32', '--max-semi-space-size=32'],
        },
      },
      { test: { name: 'browser', include: ['test/browser/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 } },
      {
        test: {
          name: 'cluster',
          include: ['test/cluster/*.test.ts'],
          ...ON_REAL_SERVERS,
          // Each file has servers of its own, and waits more than it works. Many more at once would miss their deadlines.
          maxWorkers: availableParallelism() + 1,
          // Vitest runs a project with its own number of workers only in a group of its own.
          sequence: { groupOrder: 1 },
        },
      },
      { test: { name: 'package', include: ['test/shipping/package.test.ts'], ...ON_REAL_SERVERS } },
      { test: { name: 'image', include: ['test/shipping/image.test.ts'], ...ON_REAL_SERVERS } },
    ],
  },
});
