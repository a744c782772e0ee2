import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Suites that need more than Node and git, each in its own folder. `unit` is everything else. */
const suites = {
  argo: { include: ['test/argo/*.test.ts'] },
  cluster: { include: ['test/argo/cluster/**/*.test.ts'], testTimeout: 600_000, hookTimeout: 600_000 },
  peers: { include: ['test/peers/**/*.test.ts'] },
  system: { include: ['test/system/**/*.test.ts'] },
};

export default defineConfig({
  resolve: {
    alias: [
      { find: /^glyphwork$/, replacement: source('constructs/index.ts') },
      { find: 'glyphwork/testing', replacement: source('src/testing/index.ts') },
    ],
  },
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
          exclude: Object.values(suites).flatMap((suite) => suite.include),
        },
      },
      ...Object.entries(suites).map(([name, suite]) => ({ extends: true as const, test: { name, ...suite } })),
    ],
  },
});
