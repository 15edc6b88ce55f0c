// These tests install from a registry and take minutes, so they run under `npm run test:installs`, not `npm test`.
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  oxc: { target: 'node20' },
  test: {
    include: ['tools/pack/installs/*.test.ts'],
    globalSetup: 'tools/pack/installs/setup.fixture.ts',
    reporters: 'verbose',
    maxWorkers: availableParallelism(),
    testTimeout: 1_200_000,
    hookTimeout: 300_000,
  },
});
