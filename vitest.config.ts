import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // A guard against hangs, not a speed check: many tests start processes.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
