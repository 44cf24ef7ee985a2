import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{libs,services,test}/**/*.test.ts'],
    exclude: ['**/node_modules/**', 'test/cluster/**'],
    // Generous, because they only end a hung test: nothing here measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // End-to-end tests mostly wait, so there is one more than the two cores of a small machine.
    maxWorkers: 3,
  },
});
