import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  allScores,
  bestF1Threshold,
  bootstrapInterval,
  classCurves,
  confusionMatrix,
  higherIsBetter,
  score,
} from '../../../src/judge/metrics/index.js';
import { METRICS, REGRESSION_METRICS } from '../../../src/judge/metrics/table.js';
import { uniform } from '../../../src/support/random.js';

const metricParams = { huberDelta: 0.8, quantile: 0.9, tweediePower: 1.3 };
const numbers = (value) =>
  typeof value === 'object' && value ? Object.values(value).flatMap(numbers) : [value ?? -1];
const expectSame = (actual, expected) =>
  expect(numbers(actual)).toEqual(numbers(expected).map((value) => expect.closeTo(value, 9)));

/** Synthetic rows with whole weights, and the same rows written out that many times. */
function weightedAndCopied(classes, rows, seed) {
  const width = classes > 2 ? classes : 1;
  const draw = (stream, length, shape) =>
    Float64Array.from({ length }, (_, i) => shape(uniform(10 * seed + stream, i)));
  const target = draw(1, rows, (u) => Math.floor(u * (classes || 6)));
  const predictions = draw(2, rows * width, (u) => (Math.ceil(u * 20) / 21) * (classes ? 1 : 5));
  const weights = draw(3, rows, (u) => Math.ceil(u * 4));
  const units = Int32Array.from([...weights].flatMap((weight, row) => Array(weight).fill(row)));
  const copied = {
    target: Float64Array.from(units, (row) => target[row]),
    predictions: Float64Array.from(
      [...units].flatMap((row) => [...predictions.subarray(row * width, (row + 1) * width)]),
    ),
    classes,
    metricParams,
  };
  return { weighted: { target, predictions, classes, weights, metricParams }, copied, units };
}

it.each([0, 2, 3])('counts a weight of 2 as two rows, with %i classes', (classes) => {
  const task = classes ? 'classification' : 'regression';
  const property = fc.property(fc.integer({ min: 1, max: 60 }), fc.nat(1e6), (rows, seed) => {
    const { weighted, copied, units } = weightedAndCopied(classes, rows, seed);
    for (const [name, metric] of Object.entries(METRICS) as [never, (typeof METRICS)['rmse']][]) {
      if (metric.task !== task) continue;
      expectSame(allScores(weighted, name), allScores(copied, name));
      expectSame(
        bootstrapInterval(name, weighted, { seed }),
        bootstrapInterval(name, copied, { seed, units }),
      );
      expectSame(metric.bestConstant?.(weighted), metric.bestConstant?.(copied));
    }
    if (classes === 0) return;
    expect(confusionMatrix(weighted)).toEqual(confusionMatrix(copied));
    expectSame(classCurves(weighted, 1), classCurves(copied, 1));
    expect(bestF1Threshold(weighted)).toBe(bestF1Threshold(copied));
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

const amounts = {
  target: Float64Array.of(0, 1, 3, 8, 2.5),
  predictions: Float64Array.of(0.5, 1.5, 2, 4, 2.5),
  classes: 0,
  metricParams,
};

// From scikit-learn 1.9, and SciPy for the Huber loss.
it.each([
  ['huber', 0.722, 1.2234375],
  ['quantile', 0.92, 1.584375],
  ['poisson', 0.9424430642783564, 1.4038976070083977],
  ['tweedie', 0.8335324113553101, 1.026594036272824],
] as const)('gives the known %s loss', (metric, plain, weighted) => {
  expect(allScores(amounts, metric)[metric]).toBeCloseTo(plain, 12);
  expect(score(metric, { ...amounts, weights: Float64Array.of(1, 0.5, 2, 3, 1.5) })).toBeCloseTo(
    weighted,
    12,
  );
});

it('has no deviance for a negative amount, and a large one for a negative prediction', () => {
  const negative = { ...amounts, target: amounts.target.with(1, -1) };
  expect(score('poisson', negative)).toBeNull();
  expect(bootstrapInterval('tweedie', negative, { seed: 1 })).toBeUndefined();
  expect(score('poisson', { ...amounts, predictions: amounts.predictions.with(1, -1) })).toBeGreaterThan(9);
});

it.each(REGRESSION_METRICS)('has no better constant under %s than its own', (metric) => {
  const { weighted, copied } = weightedAndCopied(0, 40, 5);
  const best =
    METRICS[metric].bestConstant?.(weighted) ?? copied.target.reduce((a, b) => a + b) / copied.target.length;
  const loss = (constant) =>
    score(metric, { ...weighted, predictions: weighted.predictions.map(() => constant) }) *
    (higherIsBetter(metric) ? -1 : 1);
  for (const step of [-1, -0.01, 0.01, 1])
    expect(loss(best + step)).toBeGreaterThanOrEqual(loss(best) - 1e-12);
});

it('finds the threshold with the best F1', () => {
  for (let seed = 1; seed <= 30; seed++) {
    const { weighted } = weightedAndCopied(2, 30, seed);
    const f1 = (threshold) => score('f1', { ...weighted, threshold });
    expect(f1(bestF1Threshold(weighted))).toBeCloseTo(Math.max(f1(0), ...weighted.predictions.map(f1)), 12);
  }
  expect(
    bestF1Threshold({ target: Float64Array.of(0), predictions: Float64Array.of(0.5), classes: 2 }),
  ).toBeUndefined();
});

it('refuses to guess the direction of a metric that it does not know', () => {
  for (const name of ['mape', 'toString']) expect(() => higherIsBetter(name as never)).toThrow(/Upgrade/);
});
