// Whole runs on real trips, against totals and scores that independent tools gave.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { readSpecFile } from '../../src/spec/file.js';
import { scratchFolder, testHost } from '../support/runs.js';

const shared = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));
const { run } = await testHost(scratchFolder()());
const specOf = (name) => readSpecFile(shared(`specs/${name}.json`));
const yellow = shared('data/open-datasets/yellow');
const leaks = ({ warnings }) => warnings.filter(({ code }) => code === 'leakage');

describe('recipes', () => {
  test.each([
    [{}, 493_548, 485_188],
    [{ from: '2018-01-01', to: '2019-01-01' }, 102_792, 100_175],
  ])('tip-forest with the window %j', async (window, read, kept) => {
    const result = await run({ recipe: 'tip-forest', source: yellow, ...window });
    expect(result.rows).toMatchObject({ read, kept });
    expect(result.experiments.map(({ model }) => model.name)).toEqual(['tip-amount', 'tipped']);
    expect(leaks(result)).toMatchObject([{ experiment: 'tipped', column: 'payment_type' }]);
  });

  test("tip-logistic's own week", async () => {
    const { rows } = await run({
      recipe: 'tip-logistic',
      source: yellow,
      from: '2018-05-01',
      to: '2018-05-08',
    });
    expect(rows).toMatchObject({ read: 2193, kept: 2139 });
  });

  describe.each(['open-datasets/yellow', 'green-spark'])('on %s', (folder) => {
    test.each([
      ['tip-logistic', 1],
      ['tip-models', 6],
      ['tip-sweeps', 4],
    ])('%s publishes %i, each better than its baseline', async (recipe, count) => {
      const { experiments, warnings } = await run({ recipe, source: shared(`data/${folder}`) });
      expect(new Set(experiments.map(({ model }) => model.uri)).size).toBe(count);
      expect(
        warnings.filter(({ code }) => ['no-better-than-baseline', 'failed-candidates'].includes(code)),
      ).toEqual([]);
    });
  });
});

describe('specs with known answers', () => {
  const { cases } = JSON.parse(readFileSync(shared('specs/tips.expected.json'), 'utf8'));

  function expectNear(learner, metric, ours, theirs) {
    if (learner.endsWith('regression')) expect(Math.abs(ours - theirs)).toBeLessThan(1e-4);
    else if (metric === 'auc') expect(ours).toBeGreaterThan(theirs - 0.005);
    else expect(ours).toBeLessThan(1.015 * theirs);
  }

  test.each(['tips-forest', 'tips-others'])("%s meets scikit-learn's scores, fold by fold", async (name) => {
    for (const { target, metric, candidates, best, holdout } of (await run(await specOf(name))).experiments) {
      candidates.forEach(({ learner, params, folds }, index) => {
        const peer = cases.find(
          (one) =>
            one.learner === learner &&
            one.target === target &&
            Object.entries(one.params).every(([key, value]) => params[key] === value),
        );
        for (const fold of [0, 1, 2]) expectNear(learner, metric, folds[fold], peer.folds[fold][metric]);
        if (index === best.index) expectNear(learner, metric, holdout[metric], peer.holdout[metric]);
      });
    }
  });

  test("spark-linear gives Spark's coefficients", async () => {
    const [{ coefficients, intercept }] = (await run(await specOf('spark-linear'))).experiments;
    const spark = [
      0, 0.322925, -0.343855, 1.915602, 0.052881, 0.765963, 0, -0.151054, -0.215879, 0.220254, 0.159894,
    ];
    expect([...Object.values(coefficients), intercept]).toEqual(
      spark.map((value) => expect.closeTo(value, 4)),
    );
  });

  test('joined-2013', async () => {
    const [tipped, amount] = (await run(await specOf('joined-2013'))).experiments;
    expect(tipped.holdout.auc).toBeGreaterThanOrEqual(0.982);
    expect(amount.holdout.rmse).toBeLessThanOrEqual(1.02);
  });

  test('durations is level with XGBoost, and raises no alarm', async () => {
    const { experiments, warnings } = await run(await specOf('durations'));
    expect(experiments[0].holdout.rmse).toBeLessThanOrEqual(4.262);
    expect(warnings).toEqual([]);
  });
});

test('the leak in the walkthroughs is found and measured', async () => {
  const spec = await specOf('joined-2013');
  const experiments = [{ ...spec.experiments[0], models: [{ learner: 'gradient-boosting' }] }];
  const [leak, ...others] = leaks(await run({ ...spec, experiments }));
  expect([leak.column, others]).toEqual(['payment_type', []]);
  expect(Math.abs(leak.details.alone - 0.982)).toBeLessThan(0.003);
  expect(Math.abs(leak.details.without - 0.595)).toBeLessThan(0.02);
});

describe('drift in green trips', () => {
  const drift = async (files, holdout) => {
    const numeric = ['fare_amount', 'trip_distance', 'passenger_count', 'pickup_hour'];
    const experiments = [
      {
        target: 'tip_amount',
        numeric,
        categorical: ['payment_type'],
        models: [{ learner: 'linear-regression' }],
      },
    ];
    const result = await run({
      source: { path: shared(`data/tlc-green/${files}`), schema: 'nyc-taxi' },
      holdout,
      folds: 0,
      experiments,
    });
    return result.experiments[0].drift.filter(({ drifted }) => drifted).map(({ column }) => column);
  };

  test('fares drift from 2021 to 2024', async () => {
    expect(await drift('*_202[14]-01.parquet', { where: 'year(pickup_datetime) > 2022' })).toContain(
      'fare_amount',
    );
  });

  test('two random halves of a month do not', async () => {
    expect(await drift('green_tripdata_2024-01.parquet', 0.5)).toEqual([]);
  });
});
