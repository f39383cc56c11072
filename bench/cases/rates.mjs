// Measures the constants behind `fanfold plan`, and holds its estimates against real runs.
import { RATES } from '../../dist/src/run/estimate/estimate.js';
import { command, ingest, specFile, wholeRun } from '../harness/fanfold.mjs';
import { largeShards, parquetFiles, rewritten, smallShards, warmUpShard } from '../harness/sources.mjs';
import { syntheticMixed } from '../harness/synthetic.mjs';
import { atMost, medianOf, UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
import { THREADS } from '../harness/workspace.mjs';

const RUNS = {
  'durations.json': (workspace) => workspace.spec('durations'),
  'tips-forest.json': (workspace) => workspace.spec('tips-forest'),
  'tips-others.json': (workspace) => workspace.spec('tips-others'),
  'tip-forest on small shards': (workspace) => workspace.recipe(),
  'tip-forest on 5% of large shards': async (workspace) => ({
    ...workspace.recipe(await largeShards(workspace)),
    sample: { fraction: 0.05 },
  }),
};

async function ingestOnOneThread(workspace, path, warmUpName) {
  return ingest(workspace, workspace.recipe(await path), await warmUpShard(workspace, warmUpName), 1);
}

async function planAndRun(workspace, spec, ...flags) {
  const args = ['plan', specFile(workspace, spec), '--threads', String(THREADS), ...flags];
  const { output } = await workspace.withStore((store) => command(workspace, [...args, '--store', store]));
  const planned = { seconds: output.seconds, peakBytes: output.peakBytes, stages: output.stages };
  return { ...(await wholeRun(workspace, spec, ...flags)), planned };
}

const cells = ({ source }) => source.rows * source.columns;
const perCell = (sample) => sample.extractSeconds / cells(sample);

/** The two parquet sources have few shards with many cells, and the reverse, so each gives one of two rates. */
function measuredRates({ 'Large shards': large, 'Small shards': small, CSV: csv }) {
  const perShard = (sample) =>
    (sample.extractSeconds - cells(sample) * medianOf(large, perCell)) / sample.source.shards;
  const perTextByte = ({ extractSeconds, source }) => extractSeconds / source.bytes;
  const perAssembledCell = ({ assembledSeconds, seconds, rows, source }) =>
    (assembledSeconds - seconds) / (rows * source.columns);
  const rate = (name, measure, unit, ...sides) =>
    verdict(`\`${name}\`, which \`plan\` takes as ${unit(RATES[name])}`, {
      values: valuesOf(sides[0], measure),
      unit,
      sides,
    });
  return [
    rate('secondsPerCell', perCell, UNITS.nanoseconds, large),
    rate('secondsPerShard', perShard, UNITS.seconds, small, large),
    rate('secondsPerTextByte', perTextByte, UNITS.nanoseconds, csv),
    rate('secondsPerAssembledCell', perAssembledCell, UNITS.nanoseconds, large),
  ];
}

function accuracy(side) {
  const against = (what, field) =>
    verdict(`Planned ${what} against measured: ${side.name}`, {
      values: valuesOf(side, (sample) => sample.planned[field] / sample[field]),
      sides: [side],
    });
  return [against('time', 'seconds'), against('memory', 'peakBytes')];
}

export const rates = {
  title: 'ingest on one thread, and whole commands beside what `fanfold plan` expected of them',
  repeats: 1,
  sides: (workspace) => ({
    'Large shards': () => ingestOnOneThread(workspace, largeShards(workspace)),
    'Small shards': () => ingestOnOneThread(workspace, smallShards(workspace)),
    CSV: () => {
      const file = rewritten(workspace, parquetFiles(smallShards(workspace)), 'trips.csv');
      return ingestOnOneThread(workspace, file, 'trips.csv');
    },
    ...Object.fromEntries(
      Object.entries(RUNS).map(([name, specOf]) => [
        name,
        async () => planAndRun(workspace, await specOf(workspace)),
      ]),
    ),
  }),
  judge: (sides) => [...measuredRates(sides), ...Object.keys(RUNS).flatMap((name) => accuracy(sides[name]))],
};

const TREES = [{ learner: 'gradient-boosting', params: { numIterations: 100, maxDepth: 8 } }];
const COSTLY = {
  'long texts': { table: { rows: 8000, numbers: 3, texts: 1, words: 2000 }, megabytes: 600 },
  'many texts': { table: { rows: 2000, numbers: 3, texts: 30 }, megabytes: 600 },
  '100 classes': { table: { rows: 300_000, numbers: 10, classes: 100 }, megabytes: 600 },
  'narrow rows': { table: { rows: 12_000_000, numbers: 10 }, megabytes: 400, models: TREES },
};

export const costlyTables = {
  title: 'synthetic tables that are costly to hold, under `--memory`, beside what `fanfold plan` expected',
  repeats: 1,
  sides: (workspace) =>
    Object.fromEntries(
      Object.entries(COSTLY).map(([name, { table, megabytes, models }]) => [
        name,
        async () => {
          const source = { path: await syntheticMixed(workspace, table) };
          const spec = { source, experiments: [{ target: 'y', exclude: ['is_holdout'], models }] };
          return planAndRun(workspace, spec, '--memory', String(megabytes));
        },
      ]),
    ),
  judge: (sides) =>
    Object.entries(sides).flatMap(([name, side]) => {
      const ratio = (what, measure, most) =>
        verdict(`${name}: ${what}`, {
          values: valuesOf(side, measure),
          unit: UNITS.ratio,
          target: atMost(most),
          sides: [side],
        });
      const offBy = ({ planned, seconds }) => Math.max(planned.seconds / seconds, seconds / planned.seconds);
      return [
        ratio(
          'peak memory against `--memory`',
          ({ peakBytes }) => peakBytes / 2 ** 20 / COSTLY[name].megabytes,
          1,
        ),
        ratio('the factor by which `plan` missed the time', offBy, 2),
      ];
    }),
};
