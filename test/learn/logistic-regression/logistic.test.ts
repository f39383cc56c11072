import { describe, expect, it } from 'vitest';
import { score } from '../../../src/judge/metrics/index.js';
import { logisticRegression as learner } from '../../../src/learn/logistic-regression/index.js';
import { predictor } from '../../../src/learn/predict.js';
import {
  contextOf,
  expectClose,
  expectFamilyEqualsAlone,
  expectOptimal,
  fit,
  gridOf,
  numeric,
  problem,
  sum,
  weightsOf,
} from '../linear/synthetic.js';

const exactly = { maxIter: 5000, tol: 1e-13 };
const lossOn = (train, model) => score('logLoss', { ...train, predictions: predictor(model)(train) });

describe.each([2, 3])('with %i classes', (classes) => {
  const train = problem({ classes });

  it.each(
    gridOf({ elasticNetParam: [0, 0.5, 1], standardization: [true, false], fitIntercept: [true, false] }),
  )('is optimal for %j', (options) => {
    const params = { ...options, ...exactly, regParam: 0.02, dropLast: !options.standardization };
    const l1 = 0.02 * options.elasticNetParam;
    const model = fit(learner, train, params);
    expectOptimal(model, train, { ...params, l1, l2: 0.02 - l1, lostDegrees: 1 });
    if (l1 > 0) expect(weightsOf(model)).toContain(0);
  });

  it('scores a family as it scores each member alone, small maxIter included', () => {
    const grid = gridOf({
      regParam: [0.1, 0.01],
      elasticNetParam: [0, 0.75],
      maxIter: [100, 0, 2, 5],
      tol: [1e-2, 1e-6],
    });
    expectFamilyEqualsAlone(learner, train, problem({ classes, seed: 2 }), grid);
  });

  it("starts at the classes' shares, and gains with each iteration", () => {
    const models = [0, 1, 2, 5, 100].map((maxIter) => fit(learner, train, { maxIter }));
    const share = sum([...train.target].map((y) => +(y === 1))) / train.rows;
    expect(predictor(models[0])(train)[1]).toBeCloseTo(share, 2);
    const losses = models.map((model) => lossOn(train, model));
    for (let i = 1; i < losses.length; i++) expect(losses[i]).toBeLessThan(losses[i - 1]);
    expect(losses.at(-1)).toBeCloseTo(lossOn(train, fit(learner, train, exactly)), 5);
  });

  it('predicts a constant from one class, and says so', () => {
    const context = contextOf();
    const model = fit(learner, { ...train, target: train.target.map(() => 1) }, {}, context);
    expect(context.warnings).toEqual(['one-class']);
    expect(Math.min(predictor(model)(train)[1], 0.99)).toBe(0.99);
  });
});

const train = problem({ classes: 2 });

it('reads regType as the older spelling, and refuses a contradiction', () => {
  const older = (regType) => fit(learner, train, { regParam: 0.05, regType });
  expect(older('l1')).toEqual(fit(learner, train, { regParam: 0.05, elasticNetParam: 1 }));
  expect(older('l2')).toEqual(fit(learner, train, { regParam: 0.05 }));
  expect(older('none')).toEqual(fit(learner, train));
  const size = { rows: 10, numeric: 1, levels: [], classes: 2 };
  expect(learner.refuse(learner.params.parse({ regType: 'l2', elasticNetParam: 0.5 }), size)).toMatch(
    /only one/,
  );
});

it('keeps its threshold with the model', () => {
  expect(fit(learner, train, { threshold: 0.3 }).threshold).toBe(0.3);
});

it('stays finite when the classes are separable, or one is absent', () => {
  const separable = { ...train, features: [numeric(train.target), ...train.features] };
  expect(lossOn(separable, fit(learner, separable, exactly))).toBeLessThan(1e-9);
  const model = fit(learner, { ...train, classes: 3 });
  expect(JSON.parse(JSON.stringify(model))).toEqual(model);
  expect(predictor(model)(train)[2]).toBeLessThan(1e-4);
  expect(sum(model.intercepts)).toBeCloseTo(0, 10);
});

it("is unmoved by a column's units, or by a constant column", () => {
  const [first, ...rest] = train.features;
  const odd = {
    ...train,
    features: [
      numeric([...first.values].map((x) => x * 1e-12)),
      ...rest,
      numeric(train.target.map(() => 0.3)),
    ],
  };
  const params = { ...exactly, regParam: 0.01, elasticNetParam: 0.5 };
  expectClose(predictor(fit(learner, odd, params))(odd), predictor(fit(learner, train, params))(train), 1e-6);
});

it('learns thousands of levels, and refuses more weights than it can hold', () => {
  const wide = problem({ rows: 30_000, classes: 2, levels: [3000] });
  const effects = weightsOf(fit(learner, wide, { regParam: 0.1 })).slice(3);
  const total = (remainder) => sum(effects.filter((_, level) => level % 3 === remainder));
  expect(total(2)).toBeGreaterThan(total(1) + 100);
  expect(total(1)).toBeGreaterThan(total(0) + 100);
  const size = { rows: 1e6, numeric: 0, levels: [30_000], classes: 50 };
  expect(learner.refuse(learner.params.parse({}), size)).toBeUndefined();
  expect(learner.refuse(learner.params.parse({ maxCategories: 30_000 }), size)).toMatch(
    /Lower maxCategories/,
  );
});
