// Prediction intervals on real tables.
import { expect, test } from 'vitest';
import { RunRecords } from '../../src/run/records/run-records.js';
import { scratchFolder, testHost } from '../support/runs.js';
import { sharedFile } from './rows.js';

const { run, store } = await testHost(scratchFolder()());

test.each([
  ['concrete', 'compressive_strength'],
  ['ames', 'price'],
  ['bike', 'cnt'],
])('90%% intervals cover 88%% to 92%% of the holdout of %s, within sampling error', async (table, target) => {
  const { runId } = await run({
    source: { path: sharedFile(`data/tables/${table}.parquet`) },
    holdout: { where: 'is_holdout' },
    checks: false,
    experiments: [{ target, effort: 'quick' }],
  });
  const [{ intervals }] = (await new RunRecords(store).details(runId)).experiments;
  const { covered } = intervals.coverage.find(({ level }) => level === 0.9);
  expect(Math.abs(covered - 0.9)).toBeLessThan(0.02 + 2 * Math.sqrt((0.9 * 0.1) / intervals.rows));
  const widths = intervals.sample.map(([, , low, high]) => high - low);
  if (table !== 'concrete') expect(Math.max(...widths) / Math.min(...widths)).toBeGreaterThan(2);
});
