// Each loss of boosting on real tables, against the errors that losses-peer.py recorded.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder, testHost } from '../support/runs.js';
import { sharedFile } from './rows.js';

const recorded = JSON.parse(readFileSync(new URL('losses.expected.json', import.meta.url), 'utf8'));
const { run } = await testHost(scratchFolder()());

test.each(recorded.tables)(
  `$table: no loss is 1.5% worse than in ${recorded.peer}`,
  async ({ table, target, numeric, fits }) => {
    const { experiments } = await run({
      source: { path: sharedFile(`data/tables/${table}.parquet`) },
      holdout: { where: 'is_holdout' },
      folds: 0,
      checks: false,
      experiments: fits.map(({ params }) => ({
        name: params.lossType,
        target,
        numeric,
        models: [{ learner: 'gradient-boosting', params: { ...recorded.params, ...params } }],
      })),
    });
    const ratios = experiments.map(({ name, metric, holdout }, at) => [
      name,
      holdout[metric] / fits[at].error,
    ]);
    console.log(table, ratios.map(([name, ratio]) => `${name} ${ratio.toFixed(3)}`).join(', '));
    expect(ratios.filter(([, ratio]) => !(ratio <= 1.015))).toEqual([]);
  },
);
