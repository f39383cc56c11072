// Training in passes, on more rows than the memory setting holds: its accuracy, its scale, and its speed beside Spark.

import { command, specFile, wholeRun } from '../harness/fanfold.mjs';
import { runPython } from '../harness/peers.mjs';
import { byQuarter, SYNTHETIC_FEATURES, syntheticShards } from '../harness/sources.mjs';
import { AS_GOOD, atLeast, atMost, ratios, speedup, UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
import { withExperiment } from '../harness/workspace.mjs';
import { projectYellowTrips } from './passes-projection.mjs';

const ROOM = 1 / 16;
const MEGABYTES = 1024;
/** A smaller value tries the long cases out. Their verdicts then name the rows that they had. */
const MILLIONS = Number(process.env.BENCH_MILLIONS ?? 10);

const LEARNERS = {
  Linear: { models: [{ learner: 'linear-regression', params: {} }] },
  Logistic: {
    target: 'is_long',
    task: 'classification',
    metric: 'logLoss',
    models: [{ learner: 'logistic-regression', params: {} }],
  },
  Boosting: {},
  Forest: { models: [{ learner: 'random-forest', params: { numTrees: 32, maxDepth: 10, maxBins: 255 } }] },
};

async function durations(workspace, changes) {
  const spec = withExperiment(workspace.spec('durations'), changes);
  return {
    ...spec,
    source: { path: await byQuarter(workspace, spec.source.path) },
    ...(changes.target && { derive: { is_long: 'minutes > 15' } }),
    checks: false,
  };
}

/** The largest memory setting at which `plan` holds no more than that share of the rows. */
async function megabytesFor(workspace, spec, share) {
  let [low, high] = [300, 364];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    const args = ['plan', specFile(workspace, spec), '--memory', String(middle)];
    const { output } = await workspace.withStore((store) => command(workspace, [...args, '--store', store]));
    if (output.fits || output.passes?.sampleRows > share * output.rows.read) high = middle;
    else low = middle;
  }
  return low;
}

async function inPasses(workspace, spec, megabytes) {
  const sample = await wholeRun(workspace, spec, '--memory', String(megabytes));
  if (!sample.passes) throw new Error(`The rows fit in ${megabytes} MB, so the run took no passes.`);
  return sample;
}

const tiny = (value) => value.toExponential(1);

export const passesAccuracy = {
  title: 'the durations table in a shard for each quarter: in memory, and with room for a sixteenth of it',
  repeats: 1,
  sides: (workspace) =>
    Object.fromEntries(
      Object.entries(LEARNERS).flatMap(([name, changes]) => [
        [`${name} in memory`, async () => wholeRun(workspace, await durations(workspace, changes))],
        [
          `${name} in passes`,
          async () => {
            const spec = await durations(workspace, changes);
            return inPasses(workspace, spec, await megabytesFor(workspace, spec, ROOM));
          },
        ],
      ]),
    ),
  judge(sides) {
    const figure = (name, what, measure, unit, target) => {
      const [passed, whole] = [sides[`${name} in passes`], sides[`${name} in memory`]];
      const values = whole.samples.flatMap((own, turn) =>
        passed.samples[turn] ? measure(passed.samples[turn], own) : [],
      );
      return verdict(`${name} in passes: ${what}`, { values, unit, target, sides: [passed, whole] });
    };
    const rounds = ({ passes }) => passes.rounds;
    const largestGap = (passed, { coefficients }) =>
      Math.max(
        ...Object.entries(coefficients).map(([name, value]) => Math.abs(passed.coefficients[name] - value)),
      );
    return [
      figure('Linear', 'largest gap to a coefficient in memory', largestGap, tiny, atMost(1e-6)),
      figure(
        'Logistic',
        'gap to the log loss in memory',
        (a, b) => Math.abs(a.score - b.score),
        tiny,
        atMost(1e-4),
      ),
      figure('Logistic', 'passes', rounds, UNITS.count, atMost(15)),
      figure('Boosting', 'holdout RMSE', ({ score }) => score, UNITS.score, atMost(4.3)),
      figure('Boosting', 'RMSE on the sample alone', ({ passes }) => passes.sampleScore, UNITS.score),
      figure('Boosting', 'rounds', rounds, UNITS.count, atMost(50)),
      figure(
        'Forest',
        'RMSE against that in memory',
        (a, b) => a.score / b.score,
        UNITS.ratio,
        atMost(1.015),
      ),
    ];
  },
};

const BOOSTING = { numIterations: 20, maxDepth: 8, learningRate: 0.3, maxBins: 32 };

async function synthetic(workspace, millions) {
  return {
    source: { path: await syntheticShards(workspace, millions) },
    holdout: { where: 'is_holdout' },
    folds: 0,
    checks: false,
    experiments: [
      {
        target: 'y',
        numeric: SYNTHETIC_FEATURES,
        models: [{ learner: 'gradient-boosting', params: BOOSTING }],
      },
    ],
  };
}

/** The memory shrinks with a trial's rows, so that they still need passes. */
const megabytes = Math.round(320 + ((MEGABYTES - 320) * MILLIONS) / 10);
const ours = (workspace, millions) => async () =>
  inPasses(workspace, await synthetic(workspace, millions), megabytes);

export const passesScale = {
  title: `${MILLIONS} and ${10 * MILLIONS} million synthetic rows, 20 trees of depth 8, under --memory ${megabytes} (RMSE)`,
  repeats: 1,
  sides: (workspace) => ({
    Fewer: ours(workspace, MILLIONS),
    'Ten times as many': ours(workspace, 10 * MILLIONS),
  }),
  judge: ({ Fewer: one, 'Ten times as many': ten }) => [
    verdict(`${10 * MILLIONS} million synthetic rows: time against ${MILLIONS} million`, {
      values: ratios(ten, one),
      target: atMost(12),
      sides: [ten, one],
    }),
    verdict(`${10 * MILLIONS} million synthetic rows: peak memory of the whole process`, {
      values: valuesOf(ten, 'peakBytes'),
      unit: UNITS.bytes,
      target: atMost(megabytes * 2 ** 20),
      sides: [ten],
    }),
    ...projectYellowTrips(ten),
  ],
};

export const passesSpark = {
  title: `${MILLIONS} million synthetic rows, 20 trees of depth 8, under --memory ${megabytes} and in Spark (RMSE)`,
  repeats: 1,
  sides: (workspace) => ({
    Fanfold: ours(workspace, MILLIONS),
    Spark: async () => {
      const request = {
        path: await syntheticShards(workspace, MILLIONS),
        features: SYNTHETIC_FEATURES,
        params: BOOSTING,
      };
      return runPython(workspace, request, 'spark_gbt.py');
    },
  }),
  judge: ({ Fanfold, Spark }) => [
    speedup(
      `${MILLIONS} million synthetic rows in passes: speed against Spark's GBTRegressor`,
      Fanfold,
      [Spark],
      {
        target: atLeast(5),
        asGood: AS_GOOD.trees,
      },
    ),
  ],
};
