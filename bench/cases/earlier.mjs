// Whole commands, against those of an earlier build that `--earlier` names.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from 'd3-array';
import { CLI, command } from '../harness/fanfold.mjs';
import { MissingPeer } from '../harness/processes.mjs';
import { rewritten } from '../harness/sources.mjs';
import { atMost, geometricMean, ratios, UNITS, verdict } from '../harness/verdicts.mjs';
import { THREADS } from '../harness/workspace.mjs';

const DEFAULT_RUN = 'The default run on the tables';
const LINEAR = [{ learner: 'linear-regression' }];

/** Each has the most that its time may grow by, and its specs. The file's run is nearly all reading. */
const WORK = {
  [DEFAULT_RUN]: [
    1.05,
    (workspace) =>
      Object.entries(JSON.parse(readFileSync(workspace.data('tables', 'manifest.json'), 'utf8'))).map(
        ([name, { target }]) => ({
          source: { path: workspace.data('tables', `${name}.parquet`) },
          holdout: { where: 'is_holdout' },
          experiments: [{ target }],
        }),
      ),
  ],
  'A linear fit to a sample of a 200 MB CSV file': [
    1.25,
    async (workspace) => {
      const spec = workspace.spec('durations');
      const path = await rewritten(workspace, Array(3).fill(spec.source.path), 'durations.csv');
      return [
        {
          ...spec,
          source: { path },
          sample: { fraction: 0.01 },
          experiments: [{ ...spec.experiments[0], models: LINEAR }],
        },
      ];
    },
  ],
};

async function runAll(workspace, specsOf, cli) {
  const samples = [];
  for (const spec of await specsOf(workspace)) {
    const file = workspace.newPath('spec.json');
    writeFileSync(file, JSON.stringify(spec));
    const run = (store) =>
      command(workspace, ['run', file, '--store', store, '--threads', String(THREADS)], cli);
    samples.push(await workspace.withStore(run));
  }
  return {
    seconds: sum(samples, (each) => each.seconds),
    cpuSeconds: sum(samples, (each) => each.cpuSeconds),
    score: geometricMean(
      samples.map(
        ({ output: { experiments } }) => experiments[0].holdout.logLoss ?? experiments[0].holdout.rmse,
      ),
    ),
  };
}

export function earlierCli({ earlier }) {
  if (!earlier) throw new MissingPeer('Name a built checkout with --earlier.');
  return join(earlier, 'dist', 'bin', 'fanfold.js');
}

export const againstEarlier = {
  title: 'whole commands, against an earlier build',
  sides: (workspace) =>
    Object.fromEntries(
      Object.entries(WORK).flatMap(([work, [, specsOf]]) => [
        [`${work}, earlier`, async () => runAll(workspace, specsOf, earlierCli(workspace))],
        [`${work}, now`, () => runAll(workspace, specsOf, CLI)],
      ]),
    ),
  judge(sides) {
    const against = (work, words, field, most) => {
      const pair = [sides[`${work}, now`], sides[`${work}, earlier`]];
      return verdict(`${work}: ${words} against the earlier build's`, {
        values: ratios(...pair, field),
        unit: UNITS.ratio,
        target: atMost(most),
        sides: pair,
      });
    };
    return [
      ...Object.entries(WORK).map(([work, [most]]) => against(work, 'time', 'seconds', most)),
      against(DEFAULT_RUN, 'CPU time', 'cpuSeconds', 1),
      against(DEFAULT_RUN, 'error', 'score', 1),
    ];
  },
};
