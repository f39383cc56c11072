import { expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { mix } from '../../../src/support/random.js';
import { range, sum } from './naive.js';
import { expectClose, fit, levels, numbers, predict, syntheticRows, table } from './synthetic.js';

/** Few distinct values, so that repeating rows moves no threshold. */
function coarseRows(classes) {
  const { features, target } = syntheticRows({
    rows: 900,
    numeric: 3,
    levelCounts: [5],
    missing: 0.1,
    classes,
  });
  const coarse = features.map((feature) =>
    feature.values ? numbers(feature.values.map((value) => Math.round(3 * value))) : feature,
  );
  return table(coarse, classes ? target : target.map((value) => Math.exp(value / 2)), classes);
}

function pickRows({ features, target, classes }, rows) {
  const pick = (values) => rows.map((row) => values[row]);
  const picked = features.map((own) =>
    own.values ? numbers(pick(own.values)) : levels(pick(own.codes), own.levels),
  );
  return table(picked, pick(target), classes);
}

const boosting = (params) => [
  gradientBoosting,
  { numIterations: 3, maxDepth: 3, learningRate: 0.5, minInfoGain: 1e-4, ...params },
];
const tree = (params) => [randomForest, { numTrees: 1, maxDepth: 3, ...params }];

it.each(
  [
    ...['squared', 'absolute', 'huber', 'quantile', 'poisson', 'tweedie'].map((lossType) => [
      0,
      ...boosting({ lossType }),
    ]),
    [2, ...boosting({})],
    [3, ...boosting({})],
    [0, ...boosting({ symmetric: true })],
    [0, ...boosting({ method: 'spark', lossType: 'absolute' })],
    [2, ...boosting({ method: 'spark' })],
    [0, ...tree({})],
    [2, ...tree({ impurity: 'entropy' })],
    [3, ...tree({})],
  ].map(([classes, learner, params]) => [classes, params, learner]),
)('a weight counts as that many rows, with %i classes and %j', (classes, params, learner) => {
  const rows = coarseRows(classes);
  const weights = Float32Array.from(range(rows.rows), (row) => 1 + (mix(5, row) % 4));
  const repeated = pickRows(
    rows,
    range(rows.rows).flatMap((row) => new Array(weights[row]).fill(row)),
  );
  const model = fit(learner, { ...rows, weights }, params);
  const twin = fit(learner, repeated, params);
  expectClose(predict(model, rows), predict(twin, rows), 1e-7);
  const covers = ({ trees }) => trees.flatMap((own) => own.covers.toSorted((a, b) => a - b));
  expectClose(covers(model), covers(twin), 1e-3);
  expectClose(
    model.trees.map((own) => sum(own.covers, Number)),
    model.trees.map(() => repeated.rows),
    1e-3,
  );
});

it.each([0, 2, 3])('a forest of %i classes is the same in any unit of weight', (classes) => {
  const rows = coarseRows(classes);
  const [small, large] = [2 ** -60, 2 ** 60].map((unit) => {
    const weights = Float64Array.from(range(rows.rows), (row) => unit * 10 ** (row % 5));
    return predict(fit(randomForest, { ...rows, weights }, { numTrees: 3, minInfoGain: 0.001 }), rows);
  });
  expect(small).toEqual(large);
});
