import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { range, sum } from './naive.js';
import { expectClose, fit, levels, numbers, predict, syntheticRows, table, valuesOf } from './synthetic.js';

const STEPS = range(41).map((step) => step / 10 - 2);

/** The largest step against the constraint, as a feature of the first rows moves through its range. */
function worstFall(model, { features }, index, sign) {
  const sweep = (feature, j) => {
    const values = range(12).flatMap((row) =>
      j === index ? STEPS : STEPS.map(() => valuesOf(feature)[row]),
    );
    return feature.levels ? levels(values, feature.levels) : numbers(values);
  };
  const predictions = predict(model, table(features.map(sweep)));
  return Math.max(
    ...predictions.map((value, i) => (i % STEPS.length ? sign * (predictions[i - 1] - value) : 0)),
  );
}

const common = {
  maxDepth: fc.integer({ min: 1, max: 8 }),
  maxBins: fc.constantFrom(16, 255),
  subsamplingRate: fc.constantFrom(1, 0.7),
  randomThresholds: fc.boolean(),
};
const boosting = (own) =>
  fc
    .record({ ...common, symmetric: fc.boolean(), regParam: fc.constantFrom(0, 3) })
    .map((params) => [gradientBoosting, { numIterations: 6, learningRate: 0.6, ...params, ...own }]);
const forest = fc.record(common).map((params) => [randomForest, { numTrees: 4, ...params }]);

it.each([
  ...['squared', 'absolute', 'huber', 'quantile', 'poisson', 'tweedie'].map((lossType) => [
    lossType,
    0,
    boosting({ lossType }),
  ]),
  ['log loss', 2, boosting({})],
  ["Spark's absolute loss", 0, boosting({ method: 'spark', lossType: 'absolute' })],
  ["Spark's log loss", 2, boosting({ method: 'spark' })],
  ['a regression forest', 0, forest],
  ['a forest of two classes', 2, forest],
])('constraints hold exactly for %s', (_, classes, learners) => {
  const sign = fc.constantFrom(1, -1);
  const property = fc.property(
    learners,
    fc.nat(),
    sign,
    sign,
    fc.boolean(),
    ([learner, params], key, first, second, weighted) => {
      const train = syntheticRows({ rows: 300, numeric: 3, levelCounts: [4], missing: 0.05, classes, key });
      if (classes === 0) train.target = train.target.map((value) => Math.exp(value / 2));
      if (weighted) train.weights = train.target.map((_, row) => 0.3 + (row % 3));
      train.features[1].monotone = first;
      train.features[2].monotone = second;
      const model = fit(learner, train, params);
      expect(worstFall(model, train, 1, first)).toBeLessThanOrEqual(0);
      expect(worstFall(model, train, 2, second)).toBeLessThanOrEqual(0);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 25 });
});

it('is needed for those rows', () => {
  const train = syntheticRows({ rows: 300, numeric: 3 });
  expect(worstFall(fit(gradientBoosting, train, {}), train, 1, 1)).toBeGreaterThan(0.1);
});

it('reaches the isotonic fit of an example worked by hand', () => {
  const train = table([{ ...numbers([1, 2, 3, 4]), monotone: 1 }], [1, 5, 3, 9]);
  expectClose(predict(fit(randomForest, train, { numTrees: 1 }), train), [1, 4, 4, 9]);
});

it.each([
  [gradientBoosting, { numIterations: 60 }],
  [randomForest, { maxDepth: 8, featureSubsetStrategy: 'all' }],
])('costs no accuracy where it is true', (learner, params) => {
  const rowsOf = (key) => {
    const { features } = syntheticRows({ numeric: 3, key });
    const [x, z, noise] = features.map(valuesOf);
    return table(
      features.slice(0, 2),
      x.map((value, row) => Math.sin(2 * z[row]) - value + noise[row] / 2),
    );
  };
  const [train, test] = [1, 2].map(rowsOf);
  const errorOf = (model) =>
    sum([...predict(model, test).entries()], ([row, value]) => (value - test.target[row]) ** 2);
  const free = errorOf(fit(learner, train, params));
  train.features[0].monotone = -1;
  expect(errorOf(fit(learner, train, params))).toBeLessThan(1.1 * free);
});

it('is refused for more than two classes', () => {
  const train = syntheticRows({ classes: 3 });
  train.features[0].monotone = 1;
  expect(() => fit(randomForest, train, {})).toThrow('Leave out monotone');
});
