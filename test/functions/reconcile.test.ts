import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { MOST_RELAUNCHES, reconcileRuns } from '../../functions/reconcile.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { parseSpec } from '../../src/spec/parse.js';
import { openStore } from '../../src/store/open.js';

const spec = parseSpec({ source: { path: 'trips' }, experiments: [{ target: 'tip' }] });
const created = new Date('2024-01-01T02:00Z');
const later = new Date('2024-01-01T02:10Z');
let runs;

beforeEach(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-reconcile-'));
  runs = new RunRecords(await openStore(folder));
  return () => rmSync(folder, { recursive: true });
});

const unknownId = () =>
  Promise.reject(new Error('Durable Functions extension replied with HTTP 404 response.'));

async function reconciled(getStatus, { now = later, owned = false } = {}) {
  const { runId } = await runs.create(spec, { trigger: 'http', now: created, owned });
  const started = [];
  const startNew = async (name, { instanceId }) => void (instanceId === runId && started.push(name));
  for (let tick = 0; tick < MOST_RELAUNCHES + 2; tick++)
    await reconcileRuns(runs, { getStatus, startNew }, now);
  return { ...(await runs.get(runId)), started };
}

test.each(['Pending', 'Running', 'Suspended'])('a %s orchestration is left alone', async (runtimeStatus) => {
  expect(await reconciled(async () => ({ runtimeStatus, lastUpdatedTime: created }))).toMatchObject({
    status: 'running',
  });
});

test.each([
  ['Failed', 'no such function ?sig=SECRET', 'orchestration-failed', 'no such function ?sig=REDACTED'],
  ['Terminated', null, 'orchestration-terminated', 'no reason was given'],
  ['Completed', { failure: { code: 'no-rows', message: 'Nothing is left.' } }, 'no-rows', 'Nothing is left.'],
  ['Completed', {}, 'orchestration-failed', 'without a result'],
])('a %s orchestration with output %j fails its run', async (runtimeStatus, output, code, cause) => {
  expect(await reconciled(async () => ({ runtimeStatus, output }))).toMatchObject({
    status: 'failed',
    started: Array(runtimeStatus === 'Failed' ? MOST_RELAUNCHES : 0).fill('fanfold-pipeline-run'),
    error: { code, message: expect.stringContaining(cause) },
  });
});

test('a run with no orchestration is given time to start, is relaunched a few times, and then fails', async () => {
  expect(await reconciled(unknownId, { now: created })).toMatchObject({ status: 'running', started: [] });
  expect(await reconciled(unknownId)).toMatchObject({
    relaunches: MOST_RELAUNCHES,
    error: { code: 'orchestration-missing' },
  });
});

test('timers that overlap relaunch a dead run once between them', async () => {
  await runs.create(spec, { trigger: 'http', now: created });
  const client = { getStatus: async () => ({ runtimeStatus: 'Failed' }), startNew: vi.fn() };
  await Promise.all([1, 2, 3].map(() => reconcileRuns(runs, client, later)));
  expect(client.startNew).toHaveBeenCalledOnce();
});

test('a run that a command line drives on the same store is left alone', async () => {
  expect(await reconciled(unknownId, { owned: true })).toMatchObject({ status: 'running' });
});

test('a run that ends while it is being looked at keeps its own end', async () => {
  const getStatus = async (runId) => (await runs.cancel(runId)) && { runtimeStatus: 'Completed', output: {} };
  expect(await reconciled(getStatus)).toMatchObject({ status: 'cancelled' });
});

test('a fault in asking is not taken for a missing orchestration', async () => {
  await expect(reconciled(() => Promise.reject(new Error('status code: 500')))).rejects.toThrow('500');
  expect(await runs.list()).toMatchObject([{ status: 'running' }]);
});

test('a run fails when neither it nor any of its tasks has moved for a day', async () => {
  const { runId } = await runs.create(spec, { trigger: 'http', now: created });
  const endedAt = Date.parse('2024-01-02T00:00Z');
  await runs.tasks.record({ runId, stage: 'train', startedAt: endedAt, endedAt }, 0);
  async function statusAt(time, runtimeStatus) {
    const getStatus = async () => ({ runtimeStatus, lastUpdatedTime: created });
    await reconcileRuns(runs, { getStatus, startNew: undefined }, new Date(time));
    return runs.get(runId);
  }
  expect(await statusAt('2024-01-02T23:00Z', 'Running')).toMatchObject({ status: 'running' });
  expect(await statusAt('2024-01-03T01:00Z', 'Suspended')).toMatchObject({ status: 'running' });
  expect(await statusAt('2024-01-03T01:00Z', 'Running')).toMatchObject({
    error: { code: 'orchestration-stalled' },
  });
});
