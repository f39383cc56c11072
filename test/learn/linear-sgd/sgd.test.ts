import { expect, it } from 'vitest';
import { score } from '../../../src/judge/metrics/index.js';
import { linearSgd as learner } from '../../../src/learn/linear-sgd/index.js';
import { predictor } from '../../../src/learn/predict.js';
import { mix, streamKey, uniform } from '../../../src/support/random.js';
import {
  contextOf,
  denseColumns,
  deviation,
  dot,
  expectClose,
  expectFamilyEqualsAlone,
  fit,
  gridOf,
  problem,
  sum,
  weightsOf,
} from '../linear/synthetic.js';

const train = problem({ rows: 1100 });

/** Spark's rule, on dense rows. */
function naiveSgd({ numIterations, stepSize, regParam, regType, fitIntercept, standardization, ...params }) {
  const columns = denseColumns(train);
  const scales = columns.map((column) => (standardization ? deviation(column, 1) : 1));
  const rows = Array.from(train.target, (_, row) => [
    ...columns.map((column, i) => column[row] / scales[i]),
    +fitIntercept,
  ]);
  let weights = [...columns.map(() => 0), +fitIntercept];
  for (let t = 1; t <= numIterations; t++) {
    const key = mix(streamKey(1, 'mini-batch'), t);
    const batch = [...rows.keys()].filter((row) => uniform(key, row) < params.miniBatchFraction);
    const errors = batch.map((row) => dot(weights, rows[row]) - train.target[row]);
    const rate = stepSize / Math.sqrt(t);
    const before = weights;
    weights = before.map((weight, i) => {
      const gradient = sum(batch.map((row, at) => errors[at] * rows[row][i])) / batch.length;
      const moved = weight - rate * gradient;
      if (regType === 'l1') return Math.sign(moved) * Math.max(0, Math.abs(moved) - rate * regParam);
      return regType === 'l2' ? (1 - rate * regParam) * weight - rate * gradient : moved;
    });
    const change = Math.hypot(...weights.map((weight, i) => weight - before[i]));
    if (t > 1 && change < params.convergenceTol * Math.max(Math.hypot(...weights), 1)) break;
  }
  return weights.map((weight, i) => weight / (scales[i] ?? 1));
}

it.each(
  gridOf({ regType: ['l1', 'l2', 'none'], standardization: [true, false], miniBatchFraction: [1, 0.3] }),
)("follows Spark's rule for %j", (options) => {
  const { standardization } = options;
  const steps = { numIterations: 30, stepSize: standardization ? 0.005 : 0.0003, convergenceTol: 0.0005 };
  const params = learner.params.parse({ ...options, ...steps, regParam: 0.2, fitIntercept: standardization });
  const model = fit(learner, train, params);
  expectClose([...weightsOf(model), ...model.intercepts], naiveSgd(params), 1e-10);
});

it('scores a family as it scores each member alone', () => {
  const axes = {
    numIterations: [40, 3],
    convergenceTol: [0, 0.01],
    miniBatchFraction: [1, 0.5],
    stepSize: [0.002, 0.004],
  };
  expectFamilyEqualsAlone(learner, train, problem({ seed: 2 }), gridOf({ ...axes, standardization: [true] }));
});

it('judges divergence by the final loss, so an early overshoot is no failure', () => {
  const overshoots = { stepSize: 0.02, standardization: true };
  expect(() => fit(learner, train, { ...overshoots, numIterations: 3 })).toThrow(/diverged.*Lower stepSize/);
  const predictions = predictor(fit(learner, train, overshoots))(train);
  expect(score('r2', { ...train, predictions })).toBeGreaterThan(0);
});

it('lists a diverged member with its remedy, and lets the rest go on', () => {
  const members = [{ numIterations: 500 }, { stepSize: 0.0003 }].map((params) =>
    learner.params.parse(params),
  );
  const [diverged, sound] = learner.fitFamily(train, train, members, contextOf());
  expect(diverged).toEqual({ member: 0, error: expect.stringMatching(/set standardization to true/) });
  expect(sound).toEqual({ member: 1, predictions: expect.any(Float64Array) });
});

it('draws its batches from the seed, and refuses when all are empty', () => {
  const params = { stepSize: 0.0003, miniBatchFraction: 0.1 };
  expect(fit(learner, train, params, contextOf(2))).not.toEqual(fit(learner, train, params));
  expect(() => fit(learner, train, { miniBatchFraction: 1e-12 })).toThrow(/Raise miniBatchFraction/);
});

it("accepts the names of Spark's Python API", () => {
  const current = learner.params.parse({ numIterations: 7, stepSize: 0.1, fitIntercept: true });
  expect(learner.params.parse({ iterations: 7, step: 0.1, intercept: true })).toStrictEqual(current);
  expect(learner.params.parse({ maxIter: 7 }).numIterations).toBe(7);
});
