import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { withEngine } from '../../../src/learn/trees/engine.js';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { builtFile } from '../../../src/support/package.js';
import { fit, syntheticRows } from './synthetic.js';

beforeAll(async () => {
  // Helpers that are still starting would claim no task.
  expect(withEngine((engine) => engine.threads(4, Infinity))).toBe(4);
  await new Promise((resolve) => setTimeout(resolve, 500));
});

const rowsOf = (classes) => syntheticRows({ rows: 36_001, levelCounts: [9], missing: 0.05, classes });
const tables = { 0: rowsOf(0), 2: rowsOf(2), 3: rowsOf(3) };

it.each([
  ['a regression forest', randomForest, 0, { numTrees: 13, maxDepth: 7 }],
  ['a forest of three classes', randomForest, 3, { numTrees: 13, impurity: 'entropy' }],
  [
    'boosting with sampling',
    gradientBoosting,
    0,
    { numIterations: 8, subsamplingRate: 0.7, colsampleByTree: 0.8 },
  ],
  ['deep boosting', gradientBoosting, 0, { numIterations: 3, maxDepth: 14, minInstancesPerNode: 10 }],
  ["Spark's boosting", gradientBoosting, 2, { numIterations: 6, method: 'spark' }],
  ['softmax with early stopping', gradientBoosting, 3, { numIterations: 5, earlyStoppingRounds: 2 }],
])(
  '%s is the same on one thread, on many, and on a number that keeps changing',
  (_, learner, classes, params) => {
    const train = tables[classes];
    const alone = fit(learner, train, params);
    let calls = 0;
    for (const threads of [() => 2, () => 4, () => 1 + (calls++ % 4)]) {
      expect(JSON.stringify(fit(learner, train, params, { threads }))).toBe(JSON.stringify(alone));
    }
    const bytesOn = (threads) => Buffer.from(treePredictor(alone)(train, threads).buffer);
    expect(bytesOn(3).equals(bytesOn(1))).toBe(true);
  },
);

it('reuses its memory from fit to fit', () => {
  const sizeAfterFit = () => {
    fit(gradientBoosting, tables[3], { numIterations: 2 }, { threads: () => 4 });
    return withEngine((engine) => engine.memory.buffer.byteLength);
  };
  const first = sizeAfterFit();
  expect(sizeAfterFit()).toBe(first);
});

it('reports a lack of memory, and can then train again', () => {
  expect(() => withEngine((engine) => engine.allocate(2 ** 30, 8))).toThrow('more memory');
  expect(fit(randomForest, tables[0], { numTrees: 2 }).trees).toHaveLength(2);
});

it('lets the process exit while helpers sleep', () => {
  const learner = JSON.stringify(pathToFileURL(builtFile('src', 'learners', 'random-forest', 'index.js')));
  const script = `
    const { randomForest } = await import(${learner});
    const values = Float64Array.from({ length: 1e5 }, (_, row) => Math.sin(row));
    const train = { rows: values.length, features: [{ kind: 'numeric', values }], target: values, classes: 0 };
    const model = randomForest.fit(train, randomForest.params.parse({ numTrees: 60 }), { seed: 1, threads: () => 3 });
    console.log(model.trees.length);`;
  const options = { encoding: 'utf8', timeout: 60_000 } as const;
  expect(execFileSync(process.execPath, ['--input-type=module', '--eval', script], options).trim()).toBe(
    '60',
  );
});
