import { BlobServiceClient } from '@azure/storage-blob';
import { expect, onTestFinished, test } from 'vitest';
import { FEATURES } from '../functions/trips.js';
import { PATIENCE } from './engine.js';
import { startService } from './service.js';

const SHARDS = 3000;
const CANDIDATES = 1000;
const ROWS_EACH = 2;
/** A call adds at most four events, so one flat history of this run would have thousands. */
const MOST_EVENTS = 100;

test('3,000 shards and 1,000 candidates finish, in short histories and small messages', {
  timeout: PATIENCE,
}, async () => {
  // Azurite would take minutes over this many blobs, and it is the engine that is on trial.
  const app = await startService({ shards: SHARDS, rowsEach: ROWS_EACH, onDisk: true });
  onTestFinished(() => app.stop());
  await app.addWorker();

  const regParam = Array.from({ length: CANDIDATES }, (_, n) => n / CANDIDATES);
  const models = [{ learner: 'linear-regression', params: { regParam } }];
  const runId = await app.start({
    source: { path: app.source, schema: 'nyc-taxi' },
    folds: 2,
    taskPer: 'candidate',
    experiments: [{ name: 'wide', target: 'tip_amount', ...FEATURES, models }],
  });
  const run = await app.ended(runId);

  expect(run.status, run.error?.message).toBe('succeeded');
  expect(run.rows.read).toBe(SHARDS * ROWS_EACH);
  const scored = run.experiments[0].candidates.filter(({ folds }) => folds.every(Number.isFinite));
  expect(scored.map(({ params }) => params.regParam)).toEqual(regParam);
  expect(await app.versionsOf('wide')).toBe(1);
  expect(app.tasksNamed(runId, 'train').length).toBeGreaterThanOrEqual(2 * CANDIDATES);
  expect(app.tasksNamed(runId, 'ingest').length).toBeLessThan(SHARDS / 10);

  const longest = (name) =>
    Math.max(...app.engine.ended.flatMap((call) => (call.name === name ? call.events : [])));
  expect(longest('fanfold-fan-out')).toBeLessThan(MOST_EVENTS);
  expect(longest('fanfold-pipeline-run')).toBeLessThan(MOST_EVENTS);

  const largest = Math.max(...app.engine.proxy.messageSizes);
  expect(largest).toBeLessThan(45_000);
  // A larger message would have been moved to a blob, and replaced by a short one.
  const blobs = BlobServiceClient.fromConnectionString(app.engine.azurite.connectionString);
  for await (const { name } of blobs.listContainers()) {
    if (!name.endsWith('largemessages')) continue;
    expect((await blobs.getContainerClient(name).listBlobsFlat().next()).done).toBe(true);
  }

  const fits = app.engine.ended.filter(({ name }) => name.endsWith('train'));
  const inside = fits.reduce((sum, { ms }) => sum + ms, 0) / fits.length;
  const apart = (fits.at(-1).at - fits[0].at) / (fits.length - 1);
  console.log(
    `${app.engine.tasksOf(runId).length} activities. A tiny fit: ${inside.toFixed(1)} ms inside its activity, ` +
      `${(apart - inside).toFixed(1)} ms in the engine. Longest history: ${longest('fanfold-fan-out')} events ` +
      `(fan-out), ${longest('fanfold-pipeline-run')} (run). Largest message: ${largest} bytes.`,
  );
});
