// Synthetic trips in CSV shards of any number and size, and a small sweep over them.
import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { builtFile } from '../../src/support/package.js';

const HEADER =
  'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,RatecodeID,payment_type,fare_amount,tip_amount';

function trip(n: number): string {
  const draw = (salt) => Math.abs(Math.sin(n * 12.9898 + salt * 78.233) * 43758.5453) % 1;
  const time = (seconds) =>
    new Date(Date.UTC(2018, 4, 1) + seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
  const pickup = Math.floor(draw(1) * 30 * 86_400);
  const miles = 0.5 + 10 * draw(2);
  const fare = 2.5 + 2.5 * miles + 3 * draw(3);
  const byCard = draw(4) < 0.65;
  const tip = byCard && draw(5) < 0.9 ? fare * (0.1 + 0.15 * draw(6)) : 0;
  const times = [time(pickup), time(pickup + Math.round(120 + 200 * miles))];
  return [
    1 + (n % 2),
    ...times,
    1 + (n % 4),
    miles.toFixed(2),
    1,
    byCard ? 1 : 2,
    fare.toFixed(2),
    tip.toFixed(2),
  ].join();
}

export function writeTrips(folder: string, shards: number, rowsEach: number): string {
  mkdirSync(folder, { recursive: true });
  for (let shard = 0; shard < shards; shard++) {
    const rows = Array.from({ length: rowsEach }, (_, row) => trip(shard * rowsEach + row));
    writeFileSync(join(folder, `trips-${shard}.csv`), `${[HEADER, ...rows].join('\n')}\n`);
  }
  return folder;
}

export const FEATURES = { numeric: ['fare_amount', 'trip_distance'], categorical: ['payment_type'] };

/** Two experiments, three learners and 21 training tasks. Specs with different seeds share no training. */
export const sweep = (path: string, seed: number) => ({
  source: { path, schema: 'nyc-taxi' },
  filter: ['fare_amount >= 5'],
  sample: { fraction: 0.8 },
  seed,
  taskPer: 'candidate',
  experiments: [
    {
      name: `amount-${seed}`,
      target: 'tip_amount',
      ...FEATURES,
      models: [
        { learner: 'random-forest', params: { numTrees: [3, 6], maxDepth: [2, 4] } },
        { learner: 'gradient-boosting', params: { numIterations: 5 } },
      ],
    },
    {
      name: `tipped-${seed}`,
      target: 'tipped',
      ...FEATURES,
      models: [{ learner: 'logistic-regression', params: { regParam: [0.01, 0.1] } }],
    },
  ],
});

/** All that must be the same on every host, as JSON would carry it. */
export function scoresOf({ rows, experiments }) {
  const scores = experiments.map(({ candidates, best, holdout, coefficients }) => ({
    candidates: candidates.map(({ params, folds, mean, std }) => ({ params, folds, mean, std })),
    best,
    holdout,
    coefficients,
  }));
  return JSON.parse(JSON.stringify({ rows, scores }));
}

/** The scores of `fanfold run`, with a folder store under `folder`. */
export async function cliScores(folder: string, specOrOptions: object | string[]) {
  const specFile = join(folder, 'spec.json');
  writeFileSync(specFile, JSON.stringify(specOrOptions));
  const args = Array.isArray(specOrOptions) ? specOrOptions : [specFile];
  const command = [
    builtFile('bin', 'fanfold.js'),
    'run',
    ...args,
    '--json',
    '--store',
    join(folder, 'cli-store'),
  ];
  const { stdout, stderr } = spawn(process.execPath, command);
  const [printed, complaints] = await Promise.all([text(stdout), text(stderr)]);
  if (!printed.includes('"experiments"')) throw new Error(`fanfold run failed: ${complaints}`);
  return scoresOf(JSON.parse(printed));
}
