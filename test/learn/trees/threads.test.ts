import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { withEngine } from '../../../src/learn/trees/engine.js';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { builtFile } from '../../../src/support/package.js';
import { fit, numbers, sparseOf, syntheticRows, wordColumns } from './synthetic.js';

const helpedTasks = () => withEngine((engine) => engine.team.helpedTasks);

/** A helper that is still starting, or has no core, claims no task. So the work is repeated until one has. */
function expectSameWithHelp(work, expected) {
  const before = helpedTasks();
  const deadline = Date.now() + 25_000;
  do expect(work()).toBe(expected);
  while (helpedTasks() === before && Date.now() < deadline);
  expect(helpedTasks()).toBeGreaterThan(before);
}

beforeAll(() => {
  expect(withEngine((engine) => engine.threads(4, Infinity))).toBe(4);
});

const rowsOf = (classes) => {
  const train = syntheticRows({ rows: 36_001, levelCounts: [9], missing: 0.05, classes });
  return classes === 2
    ? {
        ...train,
        features: [...train.features, sparseOf(wordColumns(train, 8))],
        weights: train.target.map((label) => 1 + label / 3),
      }
    : train;
};
/** Its histograms are too large for its few values, so its trees are grown whole. */
function mostlyZeros() {
  const { features, ...train } = syntheticRows({ rows: 20_001, numeric: 30, classes: 2 });
  const rare = ({ values }) => numbers(values.map((value) => (value > 1.8 ? value : 0)));
  return { ...train, features: features.map(rare) };
}
const tables = { 0: rowsOf(0), 2: rowsOf(2), 3: rowsOf(3), zeros: mostlyZeros() };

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
  ['symmetric trees', gradientBoosting, 2, { numIterations: 4, symmetric: true }],
  ['boosting on mostly zeros', gradientBoosting, 'zeros', { numIterations: 6, maxDepth: 7, maxBins: 255 }],
  ['a quantile', gradientBoosting, 0, { numIterations: 4, lossType: 'quantile', subsamplingRate: 0.8 }],
  ['softmax with early stopping', gradientBoosting, 3, { numIterations: 5, earlyStoppingRounds: 2 }],
])(
  '%s is the same on one thread, on many, and on a number that keeps changing',
  (_, learner, table, params) => {
    const train = tables[table];
    const alone = fit(learner, train, params);
    let calls = 0;
    for (const threads of [() => 2, () => 4, () => 1 + (calls++ % 4)]) {
      expectSameWithHelp(
        () => JSON.stringify(fit(learner, train, params, { threads })),
        JSON.stringify(alone),
      );
    }
    const bytesOn = (threads) => Buffer.from(treePredictor(alone)(train, threads).buffer);
    const expected = bytesOn(1);
    expectSameWithHelp(() => bytesOn(3).equals(expected), true);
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
  const learner = JSON.stringify(pathToFileURL(builtFile('src', 'learn', 'random-forest', 'index.js')));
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
