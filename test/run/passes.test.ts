// Runs whose rows do not fit, against the same runs in memory. The tables are synthetic, and their shards differ.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Compute } from '../../src/run/threads/compute.js';
import { loadModel } from '../../src/score/load-model.js';
import { fanfold, scoresOf, scratchFolder, seeded, testHost, writeCsv } from '../support/runs.js';

const scratch = scratchFolder();
const folder = scratch('months');
const rows = [0, 1, 2, 3].flatMap((month) => {
  const { uniform, normal, pick } = seeded(month + 1);
  const own = Array.from({ length: 15_000 }, (_, i) => {
    const [a, b, colour] = [normal() + month, 3 * uniform(), pick(['red', 'green', `only in ${month}`])];
    const y = a + 2 * Math.sin(3 * b) + (colour === 'red' ? 2 : 0) + month + normal();
    const kind = y < 2 ? 'low' : y < 5 ? 'mid' : 'top';
    return {
      at: month * 15_000 + i,
      shop: Math.floor(400 * uniform()),
      a: i % 50 ? a : null,
      b,
      colour,
      w: 1 + (i % 3),
      y,
      count: Math.max(0, Math.round(3 * y)),
      high: y > 4,
      kind,
      test: i % 5 === 0,
      rare: i % 5000 === 1 ? `${month}-${i}` : colour,
    };
  });
  writeCsv(join(folder, `${month}.csv`), own);
  return own;
});

/** Room for the program, and for about a fifth of the rows. */
const MEGABYTES = { trees: 310, linear: 302 };
/** So little memory would otherwise get one thread. */
const memory = (megabytes, threads = 2) => ({
  memoryBytes: megabytes * 2 ** 20,
  compute: new Compute(threads),
});
const roomy = await testHost(scratch());
const tight = await testHost(scratch(), memory(MEGABYTES.trees));
const tighter = await testHost(scratch(), memory(MEGABYTES.linear));

const specOf = (experiment, others = {}) => ({
  source: { path: folder },
  holdout: { where: 'test' },
  finalFit: 'training',
  folds: 0,
  checks: false,
  ...others,
  experiments: [{ target: 'y', numeric: ['a', 'b'], categorical: ['colour'], ...experiment }],
});
const boosting = [
  {
    learner: 'gradient-boosting',
    params: { numIterations: 30, maxDepth: 4, learningRate: 0.3, maxBins: 64 },
  },
];

const withParams = (more) => [{ ...boosting[0], params: { ...boosting[0].params, ...more } }];

async function both(spec, host = tight) {
  const [whole, passed] = [await roomy.run(spec), await host.run(spec)];
  expect(whole.experiments[0].passes).toBeUndefined();
  expect(passed.experiments[0].passes.sampleRows.train).toBeLessThan(0.6 * whole.rows.train);
  expect([passed.rows, passed.experiments[0].rows]).toEqual([whole.rows, whole.experiments[0].rows]);
  return [whole.experiments[0], passed.experiments[0]];
}

describe('linear models are those of all the rows', () => {
  test.each([{}, { regParam: 0.1, elasticNetParam: 0.5, tol: 1e-12 }])(
    'regression with %j',
    async (params) => {
      const [whole, passed] = await both(
        specOf({
          weight: 'w',
          models: [{ learner: 'linear-regression', params: { dropLast: false, regParam: 0.01, ...params } }],
        }),
        tighter,
      );
      for (const [name, value] of Object.entries(whole.coefficients))
        expect(Math.abs(passed.coefficients[name] - value)).toBeLessThan(1e-6);
      for (const [name, value] of Object.entries(whole.holdout))
        expect(passed.holdout[name]).toBeCloseTo(value, 5);
    },
  );

  test.each(['high', 'kind'])('logistic regression of %s', async (target) => {
    const [whole, passed] = await both(
      specOf({
        target,
        classWeight: target === 'high' ? { true: 2 } : undefined,
        models: [{ learner: 'logistic-regression', params: { regParam: 0.001 } }],
      }),
      tighter,
    );
    expect(passed.passes.rounds).toBeLessThanOrEqual(15);
    expect(Math.abs(passed.holdout.logLoss - whole.holdout.logLoss)).toBeLessThan(1e-4);
  });
});

test.each([
  ['boosting', { models: boosting }, 'rmse'],
  ['boosting of three weighted classes', { target: 'kind', weight: 'w', models: boosting }, 'logLoss'],
  ['boosting of a quantile', { models: withParams({ lossType: 'quantile', quantile: 0.8 }) }, 'quantile'],
  ['boosting of counts', { target: 'count', models: withParams({ lossType: 'poisson' }) }, 'rmse'],
  [
    'a forest',
    {
      models: [
        { learner: 'random-forest', params: { numTrees: 12, maxDepth: 6, featureSubsetStrategy: 'all' } },
      ],
    },
    'rmse',
  ],
])('%s comes within 1.5 percent of the fit in memory', async (_, experiment, metric) => {
  const [whole, passed] = await both(specOf(experiment));
  expect(passed.holdout[metric] / whole.holdout[metric]).toBeLessThan(1.015);
  expect(passed.inferred.join(' ')).toMatch(/saw a sample of .* trained on all 48,000 training rows/);
});

test.each([
  ['boosting', boosting, tight],
  ['a linear model', [{ learner: 'linear-regression' }], tighter],
])('levels that the sample lacks do no harm to %s', async (_, models, host) => {
  const [whole, passed] = await both(specOf({ categorical: ['rare'], models }), host);
  expect(passed.holdout.rmse / whole.holdout.rmse).toBeLessThan(1.015);
});

test('the scores are those of the published model on every held-out row', async () => {
  const [{ holdout, confusion, model, interval }] = (
    await tight.run(specOf({ target: 'high', threshold: 0.3, models: boosting }))
  ).experiments;
  const scored = (await (await loadModel(model.uri)).predict(rows.filter((row) => row.test))).rows;
  const mean = (of) => scored.reduce((sum, row) => sum + of(row), 0) / scored.length;
  expect(holdout.logLoss).toBeCloseTo(
    mean(({ high, probability }) => -Math.log(high ? probability : 1 - probability)),
    10,
  );
  expect(confusion[1][1]).toBe(scored.filter(({ high, prediction }) => high && prediction).length);
  const [positives, negatives] = [true, false].map((side) =>
    scored.filter(({ high }) => high === side).map(({ probability }) => probability),
  );
  let wins = 0;
  for (const positive of positives)
    for (const negative of negatives) wins += (1 + Math.sign(positive - negative)) / 2;
  expect(holdout.auc).toBeCloseTo(wins / positives.length / negatives.length, 4);
  expect(interval.low < holdout.auc && holdout.auc < interval.high).toBe(true);
});

test.each([
  ['at random', 0.25],
  ['by group', { fraction: 0.25, group: 'shop' }],
  ['by time', { fraction: 0.25, time: 'at', gap: 1000 }],
])('a holdout %s takes its share of all the rows', async (_, holdout) => {
  const { rows: counts } = await tighter.run(
    specOf({ models: [{ learner: 'linear-regression' }] }, { holdout }),
  );
  expect(counts.train + counts.holdout + (counts.gap ?? 0)).toBe(60_000);
  expect(counts.holdout / 60_000).toBeCloseTo(0.25, 1.5);
  expect(counts.gap).toBe(holdout.gap);
});

test('the default sweep gives the same bits on any threads, and after any stored result is damaged', async () => {
  const store = scratch();
  const [one, three] = await Promise.all(
    [
      [scratch(), 1],
      [store, 3],
    ].map(([location, threads]) => testHost(location, memory(311, threads))),
  );
  const spec = specOf({ effort: 'quick' }, { folds: 2, holdout: 0.2 });
  const first = await one.run(spec);
  expect(first.experiments[0].passes).toMatchObject({ memoryMegabytes: 311 });
  expect(first.experiments[0].holdout.rmse).toBeLessThan(first.experiments[0].passes.sampleScore);
  expect(scoresOf(await three.run(spec))).toEqual(scoresOf(first));

  const work = join(store, 'blobs', 'work');
  for (const kind of [/^sample-.*-0\.bin/, /^pass-.*-sums\.bin/, /^step-.*\.bin/, /^holdout-.*\.bin/]) {
    const names = readdirSync(work).filter((name) => kind.test(name));
    expect(names.length).toBeGreaterThan(0);
    for (const name of kind.source.includes('sums') ? names : names.slice(0, 1))
      writeFileSync(join(work, name), readFileSync(join(work, name)).subarray(9));
  }
  expect(scoresOf(await three.run(spec))).toEqual(scoresOf(first));
});

test('what cannot be trained in passes, or costs more than is allowed, is refused with the remedy', async () => {
  const spark = [{ learner: 'gradient-boosting', params: { ...boosting[0].params, method: 'spark' } }];
  await expect(tight.run(specOf({ models: spark }))).rejects.toThrow(
    /across tasks, but method spark .* use method newton.* would fit/,
  );
  for (const [gbSeconds, message] of [
    [1, /would cost about \d+ GB-seconds, and FANFOLD_MAX_GB_SECONDS allows 1\./],
    [0, /has 310 MB. A fraction of/],
  ]) {
    const capped = await testHost(scratch(), { ...memory(MEGABYTES.trees), gbSeconds });
    await expect(capped.run(specOf({ models: boosting }))).rejects.toThrow(message);
  }
});

test('`plan` gives the rounds and the bytes stored', async () => {
  const file = scratch('spec.json');
  writeFileSync(file, JSON.stringify(specOf({ models: boosting })));
  const { stdout } = await fanfold(['plan', file, '--memory', String(MEGABYTES.trees), '--store', scratch()]);
  const [, rounds] = /(\d+) rounds over them all, which store about [\d.]+ MB/.exec(stdout);
  expect(Number(rounds)).toBe((await tight.run(specOf({ models: boosting }))).experiments[0].passes.rounds);
});

test('a run starts no more threads than its memory has room for', async () => {
  for (const [megabytes, threads] of [
    [200, 1],
    [400, 1],
    [600, 2],
    [4096, 3],
  ]) {
    const compute = new Compute(3, megabytes * 2 ** 20);
    await compute.close();
    expect(compute.threads).toBe(threads);
  }
});
