import { describe, expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { findBins } from '../../../src/learn/trees/binning.js';
import { withEngine } from '../../../src/learn/trees/engine.js';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { treeOutputs } from '../../../src/model/trees.js';
import { uniform } from '../../../src/support/random.js';
import { naiveBoosting } from '../gradient-boosting/naive-boosting.js';
import { range, sum } from './naive.js';
import {
  contextOf,
  expectClose,
  fit,
  numbers,
  predict,
  sparseOf,
  syntheticRows,
  wordColumns,
} from './synthetic.js';

const columnsOf = (train, maxBins) => withEngine((engine) => findBins(engine, train, maxBins, contextOf()));

describe.each([
  ['boosting', gradientBoosting, { numIterations: 4, maxDepth: 6, colsampleByTree: 0.7 }],
  [
    'boosting on a sample',
    gradientBoosting,
    { numIterations: 4, subsamplingRate: 0.6, earlyStoppingRounds: 4 },
  ],
  ['symmetric boosting', gradientBoosting, { numIterations: 4, symmetric: true, subsamplingRate: 0.7 }],
  ['a forest', randomForest, { numTrees: 3, maxDepth: 14 }],
  ['a random tree', randomForest, { numTrees: 1, maxDepth: 14, randomThresholds: true }],
])('%s', (_, learner, params) => {
  it.each([0, 2, 3])('treats a sparse feature as its columns, with %i classes', (classes) => {
    const rows = syntheticRows({ numeric: 2, levelCounts: [5], missing: 0.1, classes });
    // Too few columns to be held sparse by themselves.
    const words = wordColumns(rows, 14);
    const [first, ...rest] = rows.features;
    for (const [before, after] of [
      [[first], rest],
      [[], []],
    ]) {
      const sparse = { ...rows, features: [...before, sparseOf(words), ...after] };
      const dense = { ...rows, features: [...before, ...words.map(numbers), ...after] };
      expect(columnsOf(dense, 32).some((column) => column.sparse)).toBe(false);
      const [model, twin] = [sparse, dense].map((train) => fit(learner, train, params));
      expect(model.trees).toEqual(twin.trees);
      expect(model.importances).toHaveLength(sparse.features.length);
      expect(model.importances[before.length]).toBeCloseTo(
        sum(twin.importances.slice(before.length).slice(0, 14), Number),
      );
      expect(treePredictor(model)(sparse)).toEqual(treeOutputs(twin, dense));
    }
  });
});

it('scores many words, over several batches, as the plain scorer does', () => {
  const rows = syntheticRows({ rows: 400, numeric: 1 });
  const train = {
    ...rows,
    features: [sparseOf(wordColumns(rows)), sparseOf(wordColumns(rows, 30).reverse())],
  };
  const model = fit(randomForest, train, { numTrees: 10, maxDepth: 20 });
  const many = { rows: 33_000, target: range(33_000).map((row) => row % 2) };
  const matrix = { ...many, features: [sparseOf(wordColumns(many)), sparseOf(wordColumns(many, 30))] };
  expect(new Set(model.trees.flatMap((tree) => tree.feature)).size).toBeGreaterThan(64);
  expect(
    Buffer.compare(
      Buffer.from(treePredictor(model)(matrix).buffer),
      Buffer.from(treeOutputs(model, matrix).buffer),
    ),
  ).toBe(0);
});

it('holds columns of nearly one value sparse, and still equals the naive twin', () => {
  const rows = syntheticRows({ rows: 300, numeric: 1 });
  const columns = range(24).map((j) =>
    range(300).map((row) => {
      if (uniform(j, row) > 0.06) return [0, 0.5, Number.NaN][j % 3];
      return row % 7 === 0 ? Number.NaN : rows.target[row] + uniform(j + 50, row);
    }),
  );
  const train = { ...rows, features: columns.map(numbers) };
  expect(columnsOf(train, 12).filter((column) => column.sparse).length).toBeGreaterThan(20);
  const params = gradientBoosting.params.parse({ numIterations: 2, maxBins: 12, minInstancesPerNode: 5 });
  expectClose(predict(fit(gradientBoosting, train, params), train), naiveBoosting(train, params).at(-1));
});

it('parts 0 from the other values of a sparse column, in few bins', () => {
  const values = range(2000).map((row) => (row % 10 ? 0 : uniform(1, row) - 0.5));
  const [{ thresholds }] = columnsOf({ rows: 2000, features: [sparseOf([values])] }, 255);
  const binOf = (value) => thresholds.filter((threshold) => threshold < value).length;
  expect(values.filter((value) => value !== 0 && binOf(value) === binOf(0))).toEqual([]);
  expect(thresholds.length).toBeGreaterThan(10);
  expect(thresholds.length).toBeLessThan(16);
});

it.each([gradientBoosting, randomForest])('learns the mean from a text without words', (learner) => {
  const empty = { ...sparseOf([[0, 0, 0, 0]]), width: 0 };
  const train = { rows: 4, features: [empty], target: Float64Array.of(3, 3, 3, 3), classes: 0 };
  expectClose(predict(fit(learner, train, {}), train), [3, 3, 3, 3]);
});
