// Sparse features, row weights and monotone constraints, across the three linear learners.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linearPredictor } from '../../../src/learn/linear/predict.js';
import { linearRegression } from '../../../src/learn/linear-regression/index.js';
import { linearSgd } from '../../../src/learn/linear-sgd/index.js';
import { logisticRegression } from '../../../src/learn/logistic-regression/index.js';
import { mlRandomForest } from '../../../src/learn/ml-random-forest/index.js';
import { linearOutputs } from '../../../src/model/linear.js';
import { uniform } from '../../../src/support/random.js';
import {
  denseColumns,
  deviation,
  expectClose,
  expectFamilyEqualsAlone,
  expectOptimal,
  fit,
  gridOf,
  numeric,
  problem,
  sum,
  weightsOf,
} from './synthetic.js';

const exactly = { maxIter: 5000, tol: 1e-14, standardization: true, fitIntercept: true };
const learnerFor = (classes) => (classes ? logisticRegression : linearRegression);
const numbersIn = (value) =>
  typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [value].filter(Number.isFinite);

function expectBest(train, options) {
  const params = { ...exactly, regParam: 0.01, elasticNetParam: 0, ...options };
  const lostDegrees = +(train.classes > 0 || params.solver === 'l-bfgs');
  const l1 = params.regParam * params.elasticNetParam;
  const l2 = (params.regParam - l1) / (train.classes ? 1 : deviation([...train.target], lostDegrees));
  const model = fit(learnerFor(train.classes), train, params);
  expectOptimal(model, train, { ...params, l1, l2, lostDegrees });
  return model;
}

describe('sparse features', () => {
  // Regression solves the narrow design from its Gram matrix, and reads the rows of the wide one.
  it.each(
    gridOf({
      classes: [0, 2, 3],
      widths: [
        [16, 5],
        [400, 16],
      ],
    }),
  )('are penalised on their raw weights for %j', (shape) => {
    const train = problem({ rows: 1100, ...shape });
    train.features.push(train.features.splice(3, 1)[0]);
    expectBest(train, {});
    expectBest(train, { regParam: 0.002, elasticNetParam: 0.5, standardizeCategories: false });
    expectBest(train, { fitIntercept: false, standardization: false, dropLast: true });
  });

  it('take the same gradient steps as their dense columns', () => {
    const train = problem({ widths: [16] });
    const dense = { ...train, features: denseColumns(train).map(numeric) };
    const params = { stepSize: 1e-4, regParam: 0.1, miniBatchFraction: 0.5 };
    expectClose(weightsOf(fit(linearSgd, train, params)), weightsOf(fit(linearSgd, dense, params)), 1e-12);
    const words = { ...train, features: [train.features[3]] };
    expect(fit(linearSgd, words, { standardization: true })).toEqual(fit(linearSgd, words));
  });

  it('give no weight to a column that is the same in every row', () => {
    const train = problem();
    const starts = Int32Array.from({ length: train.rows + 1 }, (_, row) => row);
    const values = new Float64Array(train.rows).fill(0.3);
    train.features.push({ kind: 'sparse', width: 1, starts, columns: new Int32Array(train.rows), values });
    expect(fit(linearRegression, train).terms.at(-1).weights).toEqual([[0]]);
  });

  it.each([0, 3])('are scored to the bit as the plain scorer does, with %i classes', (classes) => {
    const shape = { classes, widths: [300, 16] };
    const [train, other] = [problem(shape), problem({ ...shape, rows: 4500, seed: 2 })];
    const model = fit(learnerFor(classes), train, { regParam: 0.01 });
    expect(linearPredictor(model)(other)).toEqual(linearOutputs(model, other));
    expectClose(
      model.terms.flatMap((term) => term.means ?? term.fill),
      denseColumns(train).map((column) => sum(column) / train.rows),
      1e-12,
    );
    expectFamilyEqualsAlone(learnerFor(classes), train, other, gridOf({ regParam: [0.1, 0.01] }));
  });
});

describe('row weights', () => {
  function repeated({ features, target, classes, weights }) {
    const rows = [...weights].flatMap((weight, row) => Array(weight).fill(row));
    const pick = (values) => values.constructor.from(rows, (row) => values[row]);
    const copies = features.map((feature) => {
      if (feature.kind === 'numeric') return { ...feature, values: pick(feature.values) };
      if (feature.kind === 'categorical') return { ...feature, codes: pick(feature.codes) };
      const parts = (values) =>
        rows.map((row) => [...values.subarray(feature.starts[row], feature.starts[row + 1])]);
      const starts = [0];
      for (const part of parts(feature.columns)) starts.push(starts.at(-1) + part.length);
      const [columns, values] = [parts(feature.columns).flat(), parts(feature.values).flat()];
      return {
        ...feature,
        starts: Int32Array.from(starts),
        columns: Int32Array.from(columns),
        values: Float64Array.from(values),
      };
    });
    return { rows: rows.length, classes, target: pick(target), features: copies };
  }
  const weights = Float32Array.from({ length: 1101 }, (_, row) => 1 + Math.floor(3 * uniform(4, row)));

  // A few iterations show that the two follow one path, without the noise of when each stops.
  it.each([
    [linearRegression, 0, 16, {}],
    [linearRegression, 0, 16, { solver: 'l-bfgs', elasticNetParam: 0.5, maxIter: 8 }],
    [linearRegression, 0, 900, { maxIter: 8 }],
    [logisticRegression, 2, 16, { maxIter: 8 }],
    [logisticRegression, 4, 16, { maxIter: 8 }],
    [linearSgd, 0, 16, { standardization: true, stepSize: 0.001, fitIntercept: true }],
  ])('count as repeated rows, in case %#', (learner, classes, width, options) => {
    const train = { ...problem({ rows: 1101, classes, levels: [3, 4, 50], widths: [width, 5] }), weights };
    const params = { regParam: 0.05, ...options };
    expectClose(
      numbersIn(fit(learner, train, params)),
      numbersIn(fit(learner, repeated(train), params)),
      1e-9,
    );
  });

  it.each([0, 2])('may be shares that add up to less than 1, with %i classes', (classes) => {
    const train = problem({ classes });
    const shares = { ...train, weights: train.target.map(() => 1e-6) };
    const params = { regParam: 0.05, maxIter: 8 };
    const [plain, weighted] = [train, shares].map((rows) =>
      numbersIn(fit(learnerFor(classes), rows, params)),
    );
    expectClose(weighted, plain, 1e-9);
  });

  it('weigh the rows of a mini-batch', () => {
    const target = Float64Array.from(weights, (weight) => +(weight === 3));
    const train = { rows: 1101, classes: 0, target, weights, features: [numeric(target.map(() => 1))] };
    const [weight] = weightsOf(fit(linearSgd, train, { miniBatchFraction: 0.5, convergenceTol: 0 }));
    expect(weight).toBeCloseTo((3 * sum(target)) / sum(weights), 1);
  });
});

describe('monotone constraints', () => {
  const bounded = (train, signs) => ({
    ...train,
    features: train.features.map((feature, i) => (signs[i] ? { ...feature, monotone: signs[i] } : feature)),
  });

  it('give the best weights of the allowed signs', () => {
    const cases = fc.record({
      classes: fc.constantFrom(0, 2),
      seed: fc.nat(100),
      signs: fc.array(fc.constantFrom(-1, 0, 1), { minLength: 3, maxLength: 3 }),
      elasticNetParam: fc.constantFrom(0, 0.5),
    });
    fc.assert(
      fc.property(cases, ({ signs, elasticNetParam, ...shape }) => {
        expectBest(bounded(problem(shape), signs), { elasticNetParam });
      }),
      { seed: 5, numRuns: 30 },
    );
  });

  it.each([
    [linearRegression, 0, { solver: 'l-bfgs', maxIter: 2 }],
    [logisticRegression, 2, { maxIter: 2 }],
    [linearSgd, 0, { standardization: true, stepSize: 0.001 }],
  ])('hold in a fit that is cut short, in case %#', (learner, classes, params) => {
    const train = problem({ classes });
    expect(weightsOf(fit(learner, train, params))[0]).toBeGreaterThan(0);
    expect(weightsOf(fit(learner, bounded(train, [-1]), params))[0]).toBeLessThanOrEqual(0);
  });

  it('are refused for more than two classes', () => {
    expect(() => fit(logisticRegression, bounded(problem({ classes: 3 }), [1]))).toThrow(/two classes/);
  });

  it('are refused by ml-random-forest, as are weights and text', () => {
    const train = problem();
    expect(() => fit(mlRandomForest, bounded(train, [1]))).toThrow(/monotone.* Use gradient-boosting/);
    expect(() => fit(mlRandomForest, { ...train, weights: train.target.map(() => 2) })).toThrow(/weights/);
    expect(() => fit(mlRandomForest, problem({ widths: [4] }))).toThrow(/text/);
  });
});
