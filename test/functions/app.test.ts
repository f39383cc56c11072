// The compiled app with its real activities, under durable-functions' own replay.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { reconcileRuns } from '../../functions/reconcile.js';
import { runLocally } from '../../src/run/local.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { parseSpec } from '../../src/spec/parse.js';
import { openStore } from '../../src/store/open.js';
import { builtFile } from '../../src/support/package.js';
import { loadApp } from './load-app.mjs';
import { createReplay } from './replay.js';
import { scoresOf, sweep, writeTrips } from './trips.js';

const folder = mkdtempSync(join(tmpdir(), 'fanfold-app-'));
afterAll(() => rmSync(folder, { recursive: true }));
const source = writeTrips(join(folder, 'trips'), 3, 200);

vi.stubEnv('IDENTITY_ENDPOINT', '');
vi.stubEnv('FANFOLD_STORE', join(folder, 'store'));
vi.stubEnv('FANFOLD_ALLOWED_SOURCES', source);
vi.stubEnv('FANFOLD_SCHEDULE', '0 30 4 * * 1');
const app = await loadApp(builtFile('functions', 'index.js'));
const records = new RunRecords(await openStore(join(folder, 'store')));

async function replayed(spec, options?) {
  const { runId } = await records.create(parseSpec(spec), { trigger: 'http' });
  const replay = createReplay(app, options);
  await replay.orchestrate('fanfold-pipeline-run', runId);
  return { runId, calls: replay.calls };
}

test("replay gives the local driver's scores to the last bit, with tasks ending out of order", async () => {
  const { runId } = await replayed(sweep(source, 1), { newestFirst: true });
  const store = await openStore(join(folder, 'local'));
  const local = await runLocally(parseSpec(sweep(source, 1)), { store, threads: 2 });
  expect(scoresOf(await records.result(runId))).toEqual(scoresOf(local));
});

test('a run that an earlier version left unfinished is relaunched, and reads none of its old plans', async () => {
  const store = await openStore(join(folder, 'store'));
  const { runId } = await records.create(parseSpec(sweep(source, 2)), { trigger: 'http', now: new Date(0) });
  // An earlier version wrote no checksums, and none of the defaults that came after it.
  const stored = { spec: { format: 1, spec: sweep(source, 2) }, 'plan/inspect': { tasks: [] } };
  for (const [part, value] of Object.entries(stored)) {
    await store.blobs.delete(`runs/${runId}/${part}.json`);
    await store.blobs.create(`runs/${runId}/${part}.json`, Buffer.from(JSON.stringify(value)));
  }
  await records.tasks.record({ runId, stage: 'old', startedAt: 0, endedAt: 0, jobs: 1 }, 0);
  await reconcileRuns(records, {
    getStatus: () => Promise.reject(new Error('replied with HTTP 404')),
    startNew: (name, { instanceId }) => createReplay(app).orchestrate(name, instanceId),
  });
  const { stages, warnings } = await records.result(runId);
  expect(stages.map(({ stage }) => stage)).not.toContain('old');
  expect(warnings.map(({ code }) => code)).not.toContain('damaged-work');
});

test('a source that is not allowed fails the run at its first activity', async () => {
  const { runId, calls } = await replayed(sweep(writeTrips(join(folder, 'private'), 1, 10), 1));
  expect(calls).toHaveLength(2);
  expect(await records.get(runId)).toMatchObject({ status: 'failed', error: { code: 'source-not-allowed' } });
});

test('only the dashboard needs no key, and the host tries its route first', () => {
  const routes = app.functions.filter(({ trigger }) => trigger === 'httpTrigger');
  expect(routes.sort((a, b) => (a.name < b.name ? -1 : 1))).toMatchObject([
    { route: 'dashboard', authLevel: 'anonymous', methods: ['GET'] },
    { route: '{*path}', authLevel: 'function' },
  ]);
});

test("every function has a name of Fanfold's own that the host accepts", () => {
  for (const { name } of app.functions) expect(name).toMatch(/^fanfold-[\w-]{1,119}$/);
});

test("the timer's schedule is a setting", () => {
  expect(app.functions).toContainEqual(
    expect.objectContaining({ name: 'fanfold-timer-schedule', schedule: '%FANFOLD_SCHEDULE%' }),
  );
});
