import { existsSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

// The set-up says when it cannot install their programs. In CI they then fail.
const runsDeployTests = process.env.CI || existsSync(new URL('test/deploy/node_modules/.conda', import.meta.url));

export default defineConfig({
  test: {
    include: ['{libs,services,test}/**/*.test.ts'],
    exclude: ['**/node_modules/**', 'test/cluster/**', ...(runsDeployTests ? [] : ['test/deploy/**'])],
    // Generous, because they only end a hung test: nothing here measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // End-to-end tests mostly wait, so there is one more than the two cores of a small machine.
    maxWorkers: 3,
  },
});
