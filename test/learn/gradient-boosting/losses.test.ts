import fc from 'fast-check';
import { expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { treeOutputs } from '../../../src/model/trees.js';
import { range, sum } from '../trees/naive.js';
import { expectClose, fit, numbers, predict, syntheticRows, table } from '../trees/synthetic.js';

const refusal = (params, classes = 0) =>
  gradientBoosting.refuse(gradientBoosting.params.parse(params), {
    rows: 9,
    numeric: 1,
    levels: [],
    classes,
  });

const GROUPS = [
  [0, 0, 1, 2, 12],
  [20, 21, 23, 26, 60],
];
const groups = table([numbers(GROUPS.flatMap((values, group) => values.map(() => group)))], GROUPS.flat());

// Huber's clipped residuals sum to 0: -1.5 - 1.5 - 0.5 + 0.5 + 3, and -3 - 2.33 - 0.33 + 2.67 + 3.
it.each([
  [{ lossType: 'absolute' }, [1, 23]],
  [{ lossType: 'quantile', quantile: 0.7 }, [2, 26]],
  [{ lossType: 'huber', huberDelta: 3 }, [1.5, 70 / 3]],
  [{ lossType: 'poisson' }, [3, 30]],
  [{ lossType: 'tweedie', tweediePower: 1.8 }, [3, 30]],
])('%j reaches the best constant of each group', (own, expected) => {
  const params = { numIterations: 200, learningRate: 0.5, regParam: 0, minChildWeight: 0, ...own };
  expectClose(predict(fit(gradientBoosting, groups, params), table([numbers([0, 1])])), expected, 1e-4);
});

it('starts from a weighted quantile', () => {
  const rows = fc.array(fc.tuple(fc.integer({ min: -9, max: 9 }), fc.integer({ min: 1, max: 5 })), {
    minLength: 1,
    maxLength: 40,
  });
  const property = fc.property(rows, fc.constantFrom(0.01, 0.25, 0.5, 0.9), (pairs, quantile) => {
    const train = {
      ...table(
        [numbers(pairs.map(() => 0))],
        pairs.map(([value]) => value),
      ),
      weights: Float64Array.from(pairs, ([, weight]) => weight),
    };
    const lossAt = (guess) =>
      sum(pairs, ([y, weight]) => weight * Math.max(quantile * (y - guess), (quantile - 1) * (y - guess)));
    const [start] = fit(gradientBoosting, train, { lossType: 'quantile', quantile, numIterations: 1 }).base;
    expect(lossAt(start)).toBeCloseTo(Math.min(...pairs.map(([value]) => lossAt(value))), 9);
  });
  fc.assert(property, { seed: 1 });
});

it("follows Spark's absolute loss on an example worked by hand", () => {
  // The first stump predicts 1, 1, 10. The second fits the residuals' signs, -1, 1, 1, where 0 counts as positive.
  const train = table([numbers([1, 2, 3])], [0, 2, 10]);
  const params = { method: 'spark', lossType: 'absolute', numIterations: 2, maxDepth: 1 };
  expectClose(predict(fit(gradientBoosting, train, params), train), [0.9, 1.1, 10.1], 1e-14);
});

it.each(['absolute', 'quantile', 'poisson', 'tweedie'])('%s gives the same model in any unit', (lossType) => {
  const train = syntheticRows();
  const [small, large] = [2 ** -40, 2 ** 40].map((unit) => {
    const scaled = { ...train, target: train.target.map((value) => unit * Math.exp(value / 2)) };
    return predict(fit(gradientBoosting, scaled, { lossType }), train).map((value) => value / unit);
  });
  expectClose(small, large);
});

it.each(['absolute', 'huber', 'quantile', 'poisson', 'tweedie'])(
  '%s stops early once it overfits',
  (lossType) => {
    const train = syntheticRows({ rows: 400 });
    train.target = train.target.map((value) => Math.exp(value / 2));
    const params = {
      lossType,
      numIterations: 400,
      learningRate: 0.3,
      earlyStoppingRounds: 5,
      validationFraction: 0.3,
    };
    const { trees } = fit(gradientBoosting, train, params);
    expect(trees.length).toBeGreaterThan(3);
    expect(trees.length).toBeLessThan(200);
  },
);

it.each([
  ...['squared', 'absolute', 'huber', 'quantile', 'poisson', 'tweedie'].map((lossType) => [lossType, 0]),
  ['logistic', 2],
  ['logistic', 3],
])('%s with %i classes continues from offsets as if it had never stopped', (lossType, classes) => {
  const train = syntheticRows({ classes, missing: 0.1 });
  if (classes === 0) train.target = train.target.map((value) => 50 * Math.exp(value / 2));
  train.weights = train.target.map((_, row) => 1 + Math.sqrt(row));
  const params = { lossType, maxDepth: 3, minInstancesPerNode: 10 };
  const [first, whole] = [3, 5].map((numIterations) =>
    fit(gradientBoosting, train, { ...params, numIterations }),
  );
  const offsets = treeOutputs(first, train);
  const rest = fit(gradientBoosting, { ...train, offsets }, { ...params, numIterations: 2 });
  expect(rest.base).toEqual(first.base.map(() => 0));
  expectClose(
    treeOutputs({ ...first, trees: [...first.trees, ...rest.trees] }, train),
    treeOutputs(whole, train),
    1e-7,
  );
});

it('refuses a target that a loss cannot take', () => {
  const fitOn = (target) => () =>
    fit(gradientBoosting, table([numbers(range(2))], target), { lossType: 'poisson' });
  expect(fitOn([3, -1])).toThrow('never negative, and this one has -1');
  expect(fitOn([0, 0])).toThrow('it is 0 in all');
});

it('refuses a loss that does not suit the task or the method', () => {
  expect(refusal({ lossType: 'huber' }, 2)).toContain('Use "logistic"');
  expect(refusal({ lossType: 'poisson', method: 'spark' })).toContain('Use method "newton"');
  expect(refusal({ quantile: 0.9 })).toContain('Add lossType "quantile"');
  expect(refusal({ lossType: 'absolute', method: 'spark' })).toBeUndefined();
});

it.each([2, 3])('takes the exact Newton step from any score, with %i classes', (classes) => {
  const outputs = classes > 2 ? classes : 1;
  const params = { numIterations: 1, learningRate: 1, regParam: 1 };
  for (const score of [-900, 900, ...range(400).map((step) => (step - 200) / 7)]) {
    // One row of class 1, whose other scores are 0.
    const offsets = Float64Array.from(classes > 2 ? [0, score, 0] : [score]);
    const { trees } = fit(gradientBoosting, { ...table([numbers([0])], [1], classes), offsets }, params);
    const chance = 1 / (1 + (classes - 1) * Math.exp(-score));
    const step = (1 - chance) / (chance * (1 - chance) + 1);
    expect(Math.abs(trees[outputs > 1 ? 1 : 0].leaves[0] - step)).toBeLessThan(1e-14);
  }
});
