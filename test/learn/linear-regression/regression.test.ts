import { expect, it } from 'vitest';
import { linearRegression as learner } from '../../../src/learn/linear-regression/index.js';
import { predictor } from '../../../src/learn/predict.js';
import { uniform } from '../../../src/support/random.js';
import {
  contextOf,
  deviation,
  expectClose,
  expectFamilyEqualsAlone,
  expectOptimal,
  fit,
  gridOf,
  numeric,
  problem,
  weightsOf,
} from '../linear/synthetic.js';

// The third category is too large to share a bundle with the others.
const train = problem({ rows: 1100, levels: [3, 4, 50] });
const exactly = { maxIter: 5000, tol: 1e-13 };
const predictions = (rows, params = {}) => predictor(fit(learner, rows, params))(rows);

it.each(
  gridOf({
    elasticNetParam: [0, 0.5, 1],
    standardization: [true, false],
    fitIntercept: [true, false],
    solver: ['auto', 'l-bfgs'],
  }),
)("is optimal under Spark's scaling of the penalty for %j", (options) => {
  const params = { ...options, ...exactly, regParam: 0.1, dropLast: !options.standardization };
  const lostDegrees = +(options.solver === 'l-bfgs');
  const l1 = 0.1 * options.elasticNetParam;
  const l2 = (0.1 - l1) / deviation([...train.target], lostDegrees);
  expectOptimal(fit(learner, train, params), train, { ...params, l1, l2, lostDegrees });
});

it('scores a family as it scores each member alone, small maxIter included', () => {
  const grid = gridOf({
    regParam: [0.1, 0],
    elasticNetParam: [0, 0.75],
    maxIter: [100, 1, 3],
    dropLast: [false, true],
  });
  expectFamilyEqualsAlone(learner, train, problem({ seed: 2, levels: [3, 4, 50] }), grid);
  const lasso = { regParam: 0.01, elasticNetParam: 1 };
  expect(predictions(train, { ...lasso, maxIter: 3 })).not.toEqual(predictions(train, lasso));
});

it('solves collinear columns exactly, and shares a weight evenly between copies', () => {
  const copied = { ...train, features: [train.features[0], ...train.features] };
  const model = fit(learner, copied, { maxIter: 1 });
  expectOptimal(model, copied, { l1: 0, l2: 0, lostDegrees: 0, fitIntercept: true });
  expectClose(predictor(model)(copied), predictions(train, { dropLast: true }), 1e-9);
  expect(weightsOf(model)[0]).toBeCloseTo(weightsOf(model)[1], 3);
});

it.each([{}, { solver: 'l-bfgs' }, { regParam: 1e-9, elasticNetParam: 0.5 }])(
  'ignores a column fixed at 0.3, and uses one near 1e-12 and one near 1e9, with %j',
  (params) => {
    const [tiny, far] = [1, 2].map((key) => Array.from({ length: 500 }, (_, row) => uniform(key, row)));
    const columns = [
      tiny.map(() => 0.3),
      tiny.map((u) => u * 1e-12),
      far.map((u) => 1e9 + u * 1e3),
      tiny.map(() => Number.NaN),
    ];
    const target = Float64Array.from(tiny, (u, row) => 2 * u - far[row]);
    const rows = { rows: 500, classes: 0, target, features: columns.map(numeric) };
    const [fixed, small, large, empty] = weightsOf(fit(learner, rows, params));
    expect([fixed, empty]).toEqual([0, 0]);
    expectClose([small / 1e12, large * 1e3], [2, -1], 1e-6);
    expectClose(predictions(rows, params), target, 1e-6);
  },
);

it('fits nearly collinear powers of one number', () => {
  const x = Array.from({ length: 200 }, (_, row) => 2000 + row / 10);
  const target = Float64Array.from(x, (value) => (value - 2010) ** 2);
  const rows = {
    rows: 200,
    classes: 0,
    target,
    features: [numeric(x), numeric(x.map((value) => value ** 2))],
  };
  expectClose(predictions(rows), target, 1e-4);
});

it('predicts a constant target, or a single row, exactly', () => {
  const constant = { ...train, target: train.target.map(() => 0.3) };
  for (const params of [{}, { regParam: 0.1, elasticNetParam: 0.5 }]) {
    expect(new Set(predictions(constant, params))).toEqual(new Set([0.3]));
    const single = problem({ rows: 1 });
    expect(predictions(single, params)).toEqual(single.target);
  }
});

it('leaves the Gram matrix past 4,096 columns, and still finds the optimum', () => {
  const wide = problem({ rows: 200, levels: [4200] });
  const params = { ...exactly, regParam: 0.5, standardization: true, fitIntercept: true };
  const l2 = 0.5 / deviation([...wide.target], 1);
  expectOptimal(fit(learner, wide, params), wide, { ...params, l1: 0, l2, lostDegrees: 1 });
  const size = { rows: 200, numeric: 3, levels: [4200], classes: 0 };
  expect(learner.refuse(learner.params.parse({ solver: 'normal', maxCategories: 5000 }), size)).toMatch(
    /solver auto/,
  );
});

it('finds the exact solution by iterating, when solver adaptive meets many levels', () => {
  const wide = problem({ rows: 600, levels: [200, 150] });
  const params = { regParam: 0.01, standardizeCategories: false };
  const adaptive = { ...params, solver: 'adaptive' };
  expectClose(predictions(wide, { ...adaptive, ...exactly }), predictions(wide, params), 1e-4);
  expect(predictions(wide, { ...adaptive, maxIter: 2 })).not.toEqual(predictions(wide, adaptive));
  expect(predictions(train, adaptive)).toEqual(predictions(train, params));
});

it('estimates by the entries of a sparse feature, and by the solver that will run', () => {
  const size = { rows: 20_000, numeric: 3, levels: [1000, 1000], classes: 0 };
  const cost = (solver, sparse = []) =>
    learner.estimate([learner.params.parse({ solver })], { ...size, sparse });
  expect(cost('adaptive').seconds).toBeLessThan(cost('auto').seconds / 10);
  const [few, many] = [5, 100].map((entries) => cost('auto', [{ width: 5000, entries }]));
  expect(many.seconds).toBeGreaterThan(3 * few.seconds);
  expect(many.bytes - few.bytes).toBe(12 * 95 * size.rows);
});

it("trains a family's members in order, and only as they are asked for", () => {
  // The second member's warning shows when it is trained.
  const members = [{ regParam: 1 }, { regParam: 1e-7, tol: 0 }].map((params) =>
    learner.params.parse({ ...params, solver: 'l-bfgs' }),
  );
  const context = contextOf();
  const wide = problem({ rows: 300, levels: [100, 100, 100] });
  const outcomes = learner.fitFamily(wide, wide, members, context)[Symbol.iterator]();
  expect([outcomes.next().value.member, context.warnings]).toEqual([0, []]);
  expect([outcomes.next().value.member, context.warnings]).toEqual([1, ['not-converged']]);
});

it('warns when a full allowance of iterations was too few', () => {
  const x = Array.from({ length: 300 }, (_, row) => row / 300);
  const features = Array.from({ length: 12 }, (_, power) => numeric(x.map((value) => value ** (power + 1))));
  const rows = {
    rows: 300,
    classes: 0,
    target: Float64Array.from(x, (value) => Math.sin(20 * value)),
    features,
  };
  const context = contextOf();
  fit(learner, rows, { solver: 'l-bfgs', maxIter: 5 }, context);
  expect(context.warnings).toEqual([]);
  fit(learner, rows, { solver: 'l-bfgs', tol: 1e-12 }, context);
  expect(context.warnings).toEqual(['not-converged']);
});

it('names values too large to square', () => {
  expect(() => fit(learner, { ...train, target: train.target.map((y) => y * 1e200) })).toThrow(
    /The target .* Rescale/,
  );
});
