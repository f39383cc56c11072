import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { allScores } from '../../src/judge/metrics/index.js';
import { learnerNamed } from '../../src/learn/index.js';
import { predictor } from '../../src/learn/predict.js';
import { encodersOf, matrixOf } from '../learn/linear/rows.js';
import { denseColumns, expectClose, fit, weightsOf } from '../learn/linear/synthetic.js';
import { queryRows, sharedFile } from './rows.js';

const readSpec = (name) => JSON.parse(readFileSync(sharedFile(`specs/${name}.json`), 'utf8'));
const tips = await queryRows('select * from read_parquet($1)', 'tips.parquet');
const training = tips.filter((row) => !row.is_holdout);
const holdout = tips.filter((row) => row.is_holdout);
const { numeric, categorical } = readSpec('tips-others').experiments[0];

function split(trainRows, testRows, targetOf, classes, features = { numeric, categorical }) {
  const encoders = encodersOf(trainRows, features, 1000);
  return [trainRows, testRows].map((rows) => ({
    ...matrixOf(rows, encoders),
    target: Float64Array.from(rows, targetOf),
    classes,
  }));
}

const scoresOf = (learner, params, [train, test]) =>
  allScores({ ...test, predictions: predictor(fit(learnerNamed(learner), train, params))(test) });

it("gives Spark's own coefficients for its documented example", async () => {
  const [{ numeric, models }] = readSpec('spark-linear').experiments;
  const rows = await queryRows('select * from read_csv($1)', 'spark-linear.csv');
  const [train] = split(rows, [], (row) => row.label, 0, { numeric, categorical: [] });
  const model = fit(learnerNamed('linear-regression'), train, models[0].params);
  const spark = [
    0, 0.322925, -0.343855, 1.915602, 0.052881, 0.765963, 0, -0.151054, -0.215879, 0.220254, 0.159894,
  ];
  expectClose([...weightsOf(model), ...model.intercepts], spark, 1e-4);
});

it.each([
  ['linear-regression', 'tip_amount', 0],
  ['logistic-regression', 'tipped', 2],
])("meets scikit-learn's %s scores, fold by fold", (learner, target, classes) => {
  const folds = [0, 1, 2].map((fold) => [
    training.filter((row) => row.fold !== fold),
    training.filter((row) => row.fold === fold),
  ]);
  const splits = [...folds, [training, holdout]].map(([train, test]) =>
    split(train, test, (row) => row[target], classes),
  );
  const cases = readSpec('tips.expected').cases.filter((known) => known.learner === learner);
  expect(cases).toHaveLength(4);
  for (const known of cases) {
    [...known.folds, known.holdout].forEach((expected, index) => {
      const scores = scoresOf(learner, { ...known.params, maxIter: 1000, tol: 1e-9 }, splits[index]);
      expectClose(
        Object.keys(expected).map((metric) => scores[metric]),
        Object.values(expected),
        1e-4,
      );
    });
  }
});

it.each([
  { regParam: 0.001, elasticNetParam: 0 },
  { regParam: 0.01, elasticNetParam: 0.5 },
])("meets scikit-learn's multinomial log-loss for %j, at the default tol and maxIter", (params) => {
  const tipClass = (row) => [0, 2, 5].filter((edge) => row.tip_amount > edge).length;
  const parts = split(training.slice(0, 15_000), holdout, tipClass, 4);
  const [train, test] = parts.map((part) => ({ columns: denseColumns(part), target: [...part.target] }));
  const peer = execFileSync('/usr/bin/python3', [fileURLToPath(new URL('linear-peer.py', import.meta.url))], {
    input: JSON.stringify({ ...params, train, holdout: test }),
    encoding: 'utf8',
  });
  expectClose([scoresOf('logistic-regression', params, parts).logLoss], [Number(peer)], 1e-4);
});

it("converges with the walkthrough's SGD settings, to near the exact fit", () => {
  const parts = split(training, holdout, (row) => row.tip_amount, 0);
  const settings = {
    iterations: 100,
    step: 0.1,
    regParam: 0.1,
    regType: 'l2',
    intercept: true,
    standardization: true,
  };
  const exact = scoresOf('linear-regression', {}, parts).rmse;
  expect(scoresOf('linear-sgd', settings, parts).rmse).toBeLessThan(1.03 * exact);
});
