// Scoring a source on the engine, with two workers on one task hub.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { FEATURES } from '../functions/trips.js';
import { type Service, startService } from './service.js';

let app: Service;
beforeAll(async () => {
  app = await startService({ shards: 4, rowsEach: 50 });
  await Promise.all([app.addWorker(), app.addWorker()]);
});
afterAll(() => app?.stop());

test('each shard is one activity, and its part holds what the predict route gives', async () => {
  const experiments = [
    { name: 'tip', target: 'tip_amount', ...FEATURES, models: [{ learner: 'random-forest' }] },
  ];
  await app.ended(
    await app.start({
      source: { path: app.source, schema: 'nyc-taxi' },
      folds: 0,
      checks: false,
      experiments,
    }),
  );

  const { runId } = await (
    await app.post('scorings', { model: 'tip', source: app.source, format: 'csv' })
  ).json();
  await app.ended(runId);
  const scoring = await app.get(`scorings/${runId}`);
  expect(scoring, scoring.error?.message).toMatchObject({ status: 'succeeded', rows: 200 });
  expect(app.tasksNamed(runId, 'score-shard')).toHaveLength(4);

  const store = await openStore(app.engine.azurite.connectionString);
  const part = await store.blobs.read(`scorings/${runId}/rows/part-00003.csv`);
  const [names, ...lines] = new TextDecoder()
    .decode(part)
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const rows = lines.map((cells) =>
    Object.fromEntries(names.slice(0, -1).map((name, at) => [name, cells[at]])),
  );
  const reply = await (await app.post('models/tip/predict', { rows })).json();
  expect(reply.rows).toHaveLength(50);
  expect(reply.rows.map(({ prediction }) => prediction)).toEqual(lines.map((cells) => Number(cells.at(-1))));
});
