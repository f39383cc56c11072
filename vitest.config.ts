import { defineConfig } from 'vitest/config';

// Suites that need more than Node. `npm test` runs all the others.
const extraSuites = ['real-data', 'engine', 'infra', 'browser', 'install'];

const suite = (name: string, include: string[], exclude: string[] = []) => ({
  test: { name, include, exclude, testTimeout: 120_000, hookTimeout: 300_000 },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      suite(
        'core',
        ['test/**/*.test.ts'],
        extraSuites.map((name) => `test/${name}/**`),
      ),
      ...extraSuites.map((name) => suite(name, [`test/${name}/**/*.test.ts`])),
    ],
  },
});
