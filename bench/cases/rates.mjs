// Measures the constants behind `fanfold plan`, and holds its estimates against real runs.
import { RATES } from '../../dist/src/run/estimate/estimate.js';
import { command, ingest, specFile, wholeRun } from '../harness/fanfold.mjs';
import { largeShards, parquetFiles, rewritten, smallShards, warmUpShard } from '../harness/sources.mjs';
import { medianOf, UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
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

async function planAndRun(workspace, spec) {
  const args = ['plan', specFile(workspace, spec), '--threads', String(THREADS)];
  const { output } = await workspace.withStore((store) => command(workspace, [...args, '--store', store]));
  const planned = { seconds: output.seconds, peakBytes: output.peakBytes, stages: output.stages };
  return { ...(await wholeRun(workspace, spec)), planned };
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
