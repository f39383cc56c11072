// Passes over parts of a synthetic table must end at the optimum of the whole, which its own conditions show.
import { expect, it } from 'vitest';
import { linearRegression } from '../../../src/learn/linear-regression/index.js';
import { logisticRegression } from '../../../src/learn/logistic-regression/index.js';
import { contextOf, deviation, expectOptimal, fit, gridOf, problem } from './synthetic.js';

const ROWS = 6000;

function rowsOf({ features, target, classes }, from, to) {
  const cut = (feature) => {
    if (feature.kind === 'numeric') return { values: feature.values.slice(from, to) };
    if (feature.kind === 'categorical') return { codes: feature.codes.slice(from, to) };
    const [first, end] = [feature.starts[from], feature.starts[to]];
    return {
      starts: feature.starts.slice(from, to + 1).map((start) => start - first),
      columns: feature.columns.slice(first, end),
      values: feature.values.slice(first, end),
    };
  };
  const own = features.map((feature) => ({ ...feature, ...cut(feature) }));
  return { rows: to - from, classes, target: target.slice(from, to), features: own };
}

function inPasses(learner, train, stated) {
  const params = learner.params.parse(stated);
  const sample = rowsOf(train, 0, ROWS / 6);
  const parts = [sample, rowsOf(train, ROWS / 6, ROWS / 2), rowsOf(train, ROWS / 2, ROWS)];
  let [state, passes] = [{ model: fit(learner, sample, stated), isDone: false }, 0];
  for (; !state.isDone && passes < 15; passes++) {
    const totals = parts
      .map((part) => learner.passes.summarise(part, params, state.model))
      .reduce((total, sums) => total.map((sum, i) => sum + sums[i]));
    state = learner.passes.improve(sample, params, state, totals, contextOf());
  }
  return { model: state.model, passes };
}

const OPTIONS = gridOf({ elasticNetParam: [0, 0.5], fitIntercept: [true, false] }).map((options) => ({
  ...options,
  standardization: options.fitIntercept,
  tol: 1e-12,
  maxIter: 1000,
}));

it.each(OPTIONS)('regression takes one pass, and one more for its fills, with %j', (options) => {
  const train = problem({ rows: ROWS, widths: [12] });
  const params = { ...options, regParam: 0.1, solver: 'normal' };
  const { model, passes } = inPasses(linearRegression, train, params);
  const l1 = 0.1 * options.elasticNetParam;
  const l2 = (0.1 - l1) / deviation([...train.target], 0);
  expectOptimal(model, train, { ...params, l1, l2, lostDegrees: 0 });
  expect(passes).toBe(2);
});

it('regression that is too wide for a Gram matrix still finds the optimum', () => {
  const train = problem({ rows: ROWS, widths: [1100] });
  const params = { ...OPTIONS[0], regParam: 0.1 };
  const { model } = inPasses(linearRegression, train, params);
  expectOptimal(model, train, {
    ...params,
    l1: 0,
    l2: 0.1 / deviation([...train.target], 0),
    lostDegrees: 0,
  });
});

it.each(OPTIONS.flatMap((options) => [2, 3].map((classes) => [classes, options])))(
  'logistic regression of %i classes finds the optimum with %j',
  (classes, options) => {
    const train = problem({ rows: ROWS, classes, widths: [12] });
    const params = { ...options, regParam: 0.02 };
    const l1 = 0.02 * options.elasticNetParam;
    expectOptimal(inPasses(logisticRegression, train, params).model, train, {
      ...params,
      l1,
      l2: 0.02 - l1,
      lostDegrees: 1,
    });
  },
);

it('sums hold at billions of rows', () => {
  const train = problem({ rows: ROWS });
  const params = linearRegression.params.parse({ dropLast: true });
  const model = fit(linearRegression, train, params);
  // A million copies of a table have the table's own solution.
  const totals = linearRegression.passes.summarise(train, params, model).map((sum) => 1e6 * sum);
  const after = linearRegression.passes.improve(
    rowsOf(train, 0, 100),
    params,
    { model },
    totals,
    contextOf(),
  );
  expectOptimal(after.model, train, { ...params, l1: 0, l2: 0, lostDegrees: 0 });
});
