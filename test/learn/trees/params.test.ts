import { expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { predictFamily } from '../../../src/learn/trees/family.js';
import { sizeGuard } from '../../../src/learn/trees/limits.js';
import { featuresPerNode } from '../../../src/learn/trees/params.js';
import { contextOf, fit, numbers, table } from './synthetic.js';

const refusal = (learner, params, size = {}) =>
  learner.refuse(learner.params.parse(params), { rows: 1000, numeric: 5, levels: [], classes: 0, ...size });

it("has Spark's defaults", () => {
  const shared = { maxDepth: 5, maxBins: 32, minInstancesPerNode: 1, minInfoGain: 0, subsamplingRate: 1 };
  expect(randomForest.params.parse({})).toEqual({
    ...shared,
    numTrees: 20,
    featureSubsetStrategy: 'auto',
    randomThresholds: false,
  });
  expect(gradientBoosting.params.parse({})).toMatchObject({
    ...shared,
    numIterations: 20,
    learningRate: 0.1,
  });
});

it("rewrites Spark's other names", () => {
  const { params } = gradientBoosting;
  expect(params.parse({ maxIter: 7, stepSize: 0.5 })).toEqual(
    params.parse({ numIterations: 7, learningRate: 0.5 }),
  );
});

it.each([
  ['all', 10],
  ['sqrt', 4],
  ['log2', 4],
  ['oneThird', 4],
  ['auto', 4],
  ['0.21', 3],
  [0.5, 5],
  ['1', 1],
  [1, 1],
  ['1.0', 10],
  [99, 10],
])('featureSubsetStrategy %j draws %i of 10 features', (strategy, count) => {
  const { featureSubsetStrategy } = randomForest.params.parse({ featureSubsetStrategy: strategy });
  expect(featuresPerNode(featureSubsetStrategy, 10, 'sqrt')).toBe(count);
});

it.each([
  { featureSubsetStrategy: 'half' },
  { featureSubsetStrategy: '0' },
  { featureSubsetStrategy: 1.5 },
  { maxDepth: 31 },
  { maxBins: 1 },
  { numTrees: 10_001 },
  { subsamplingRate: 0 },
  { numtrees: 3 },
])('refuses %j', (params) => {
  expect(randomForest.params.safeParse(params).success).toBe(false);
});

it('refuses what does not suit the task', () => {
  expect(refusal(randomForest, { impurity: 'gini' })).toContain('is for classification');
  expect(refusal(randomForest, { impurity: 'variance' }, { classes: 2 })).toContain('is for regression');
  expect(refusal(gradientBoosting, { method: 'spark' }, { classes: 3 })).toContain('Use method "newton"');
  expect(refusal(gradientBoosting, { lossType: 'logistic' })).toContain('Use "squared"');
});

it('refuses only trees that could be far too large', () => {
  expect(refusal(randomForest, { maxDepth: 30, numTrees: 500 }, { rows: 100_000 })).toBeUndefined();
  expect(refusal(randomForest, { maxDepth: 30, numTrees: 1 }, { rows: 1e7 })).toContain(
    'One tree could have',
  );
  expect(refusal(randomForest, { maxDepth: 30, minInstancesPerNode: 20 }, { rows: 1e7 })).toBeUndefined();
  expect(refusal(gradientBoosting, { maxDepth: 10, numIterations: 5000 }, { rows: 1e6 })).toBeUndefined();
  expect(
    refusal(gradientBoosting, { maxDepth: 10, numIterations: 5000 }, { rows: 1e6, classes: 20 }),
  ).toContain('the limit is');
});

it('fails only the members of a family that grow too large', () => {
  const rows = table([numbers([1, 2])], [3, 3]);
  const model = fit(randomForest, rows, { numTrees: 1 });
  const train = (sizes) => {
    sizeGuard()({ feature: [], leftLevels: [], leaves: { length: Math.max(...sizes) } });
    return [sizes.map((_, member) => ({ member, model }))];
  };
  expect([...predictFamily([5e7, 10], train, rows, contextOf())]).toEqual([
    { member: 0, error: expect.stringContaining('Lower maxDepth') },
    { member: 1, predictions: Float64Array.of(3, 3) },
  ]);
});
