import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { allScores } from '../../src/judge/metrics/index.js';
import { learnerNamed } from '../../src/learn/index.js';
import { encodersOf, matrixOf } from '../learn/linear/rows.js';
import { fit, predict, valuesOf } from '../learn/trees/synthetic.js';
import { queryRows, sharedFile } from './rows.js';

const readSpec = (name) => JSON.parse(readFileSync(sharedFile(`specs/${name}.json`), 'utf8'));
const tips = await queryRows('select * from read_parquet($1)', 'tips.parquet');
const training = tips.filter((row) => !row.is_holdout);
const holdout = tips.filter((row) => row.is_holdout);
const { numeric, categorical } = readSpec('tips-forest').experiments[0];

const splits = [
  ...[0, 1, 2].map((fold) => [
    training.filter((row) => row.fold !== fold),
    training.filter((row) => row.fold === fold),
  ]),
  [training, holdout],
].map((parts) => {
  const encoders = encodersOf(parts[0], { numeric, categorical }, 32);
  return parts.map((rows) => ({ rows, matrix: matrixOf(rows, encoders) }));
});

const withTarget = (parts, targetOf, classes) =>
  parts.map(({ rows, matrix }) => ({ ...matrix, target: Float64Array.from(rows, targetOf), classes }));

const scoresOf = (learner, params, [train, test]) =>
  allScores({ ...test, predictions: predict(fit(learnerNamed(learner), train, params), test) });

const knownCases = readSpec('tips.expected').cases.filter(({ params }) => 'maxDepth' in params);

it.each(knownCases)("meets scikit-learn's $learner on $target with $params, fold by fold", (known) => {
  const { learner, target } = known;
  const params = { ...known.params, ...(learner === 'gradient-boosting' && { method: 'spark' }) };
  [...known.folds, known.holdout].forEach((expected, index) => {
    const scores = scoresOf(
      learner,
      params,
      withTarget(splits[index], (row) => row[target], expected.auc ? 2 : 0),
    );
    if (expected.auc) expect(scores.auc).toBeGreaterThanOrEqual(expected.auc - 0.005);
    else expect(scores.rmse).toBeLessThanOrEqual(expected.rmse * 1.015);
  });
});

it.each([
  ['random-forest', { numTrees: 50, maxDepth: 8, maxBins: 255, impurity: 'gini' }],
  ['random-forest', { numTrees: 50, maxDepth: 8, maxBins: 255, impurity: 'entropy' }],
  ['gradient-boosting', { numIterations: 50, maxDepth: 5, maxBins: 255 }],
])("%s with %j meets scikit-learn's log-loss on four classes", (learner, params) => {
  const parts = withTarget(splits[3], (row) => [0, 2, 5].filter((edge) => row.tip_amount > edge).length, 4);
  const [train, test] = parts.map(({ features, target }) => ({
    columns: features.map((feature) => [...valuesOf(feature)]),
    target: [...target],
  }));
  const script = fileURLToPath(new URL('trees-peer.py', import.meta.url));
  const input = JSON.stringify({ learner, params, train, holdout: test });
  const peer = Number(execFileSync('/usr/bin/python3', [script], { input, encoding: 'utf8' }));
  const { logLoss } = scoresOf(learner, params, parts);
  console.info(`${learner}: log-loss ${logLoss.toFixed(4)}, scikit-learn ${peer.toFixed(4)}`);
  expect(logLoss).toBeLessThanOrEqual(peer * 1.015);
});
