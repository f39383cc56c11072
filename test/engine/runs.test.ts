// Starting, stopping and scheduling runs, with two workers on one task hub.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { parseSpec } from '../../src/spec/parse.js';
import { cliScores, FEATURES, scoresOf, sweep } from '../functions/trips.js';
import { PATIENCE, until } from './engine.js';
import { type Service, startService } from './service.js';

vi.setConfig({ testTimeout: PATIENCE });

let app: Service;
beforeAll(async () => {
  app = await startService();
  await app.addWorker();
  await app.addWorker();
});
afterEach(() => app.setMischief({}));
afterAll(() => app?.stop());

const holdTraining = () => app.setMischief({ holdRepliesOf: 'fanfold-activity-train' });
/** Each worker takes one activity at a time, so with both held a run stands still. */
const untilHeld = (runId) =>
  until(
    () =>
      app.engine.ended.filter((call) => call.input?.runId === runId && call.name.endsWith('train')).length ===
      2,
  );

test("two workers share a run that HTTP started, and give the command line's scores", async () => {
  await holdTraining();
  const runId = await app.start(sweep(app.source, 1));
  await untilHeld(runId);
  expect(await app.get(`runs/${runId}`)).toMatchObject({
    status: 'running',
    progress: { done: 2, total: 21 },
  });
  await app.setMischief({});

  await app.expectSoundSweep(runId, 1);
  expect(new Set(app.tasksNamed(runId, 'train').map(({ worker }) => worker)).size).toBe(2);
  // Each has a temporary folder of its own, in which a run leaves no file to fill the disk.
  const left = app.workers.flatMap(({ folder }) =>
    readdirSync(folder, { recursive: true, withFileTypes: true }),
  );
  expect(left.filter((entry) => entry.isFile())).toEqual([]);
});

test('one Idempotency-Key, sent to both workers at once, starts one run', async () => {
  const send = (worker) => app.post('runs', sweep(app.source, 2), { 'Idempotency-Key': 'once' }, worker);
  const replies = await Promise.all([...app.workers, ...app.workers].map(send));
  expect(replies.map(({ status }) => status)).toEqual([202, 202, 202, 202]);
  const locations = new Set(replies.map(({ headers }) => headers.get('Location')));
  expect(locations.size).toBe(1);
  await app.expectSoundSweep([...locations][0].replace('/api/runs/', ''), 2);
});

test("the timer's run gives the command line's scores, and no tick overlaps it", async () => {
  const tick = () => Promise.all(app.workers.map((worker) => worker.invoke('fanfold-timer-schedule')));
  const timerRuns = async () => (await app.records.list()).filter(({ trigger }) => trigger === 'timer');

  await holdTraining();
  await tick();
  const [{ runId }] = await timerRuns();
  await untilHeld(runId);
  // A new file calls for a new run, but not before this one has ended.
  const newFile = app.data.getBlockBlobClient('trips/new.csv');
  await newFile.uploadFile(join(app.localSource, 'trips-0.csv'));
  onTestFinished(async () => void (await newFile.delete()));
  await tick();
  expect(await timerRuns()).toHaveLength(1);
  await app.setMischief({});

  const expected = await cliScores(app.folder, ['--recipe', 'tip-forest', '--source', app.localSource]);
  expect(scoresOf(await app.ended(runId))).toEqual(expected);
  await tick();
  const [next] = await timerRuns();
  expect(next.runId).not.toBe(runId);
  await app.post(`runs/${next.runId}/cancel`);
  await app.ended(next.runId);
});

test('cancelling stops new work and publishes nothing', async () => {
  await holdTraining();
  const runId = await app.start(sweep(app.source, 3));
  await untilHeld(runId);
  expect((await app.post(`runs/${runId}/cancel`)).ok).toBe(true);
  await app.setMischief({});

  expect(await app.ended(runId)).toMatchObject({ status: 'cancelled' });
  expect(await app.records.tasks.countDone(runId, app.tasksNamed(runId, 'train')[0].input.stage)).toBe(2);
  expect(app.tasksNamed(runId, 'refit')).toEqual([]);
  expect(await app.versionsOf('amount-3')).toBe(0);
});

test('bad input fails the run with its cause, and nothing is tried twice', async () => {
  const runId = await app.start({ ...sweep(app.source, 4), filter: ['fare_amont > 1'] });
  expect(await app.ended(runId)).toMatchObject({
    status: 'failed',
    error: { badInput: true, message: expect.stringContaining('fare_amont') },
  });
  const calls = app.engine.tasksOf(runId).map(({ name, input }) => JSON.stringify([name, input]));
  expect(new Set(calls).size).toBe(calls.length);
});

test('a run whose orchestration is terminated fails, and one that never started is started', async () => {
  await holdTraining();
  const terminated = await app.start(sweep(app.source, 5));
  await untilHeld(terminated);
  const anHourAgo = new Date(Date.now() - 3_600_000);
  const unstarted = await app.records.create(parseSpec(sweep(app.source, 5)), {
    trigger: 'http',
    now: anHourAgo,
  });

  await fetch(`${app.instanceUrl(terminated)}/terminate?reason=maintenance`, { method: 'POST' });
  expect(await app.ended(terminated)).toMatchObject({ status: 'running' });
  await app.workers[0].invoke('fanfold-timer-reconcile');

  expect(await app.get(`runs/${terminated}`)).toMatchObject({
    status: 'failed',
    error: { code: 'orchestration-terminated', message: expect.stringContaining('maintenance') },
  });
  await app.setMischief({});
  expect(await app.ended(unstarted.runId)).toMatchObject({ status: 'succeeded', relaunches: 1 });
});

test("training leaves the worker's event loop free", async () => {
  const models = [{ learner: 'gradient-boosting', params: { numIterations: 2000, maxDepth: 8 } }];
  const experiments = [{ name: 'slow', target: 'tip_amount', ...FEATURES, models }];
  const runId = await app.start({ ...sweep(app.source, 6), folds: 2, checks: false, experiments });
  expect(await app.ended(runId)).toMatchObject({ status: 'succeeded' });

  const fits = app.engine.ended.filter((call) => call.input?.runId === runId && call.name.endsWith('train'));
  expect(fits).toHaveLength(2);
  // A share of the fit's own time, which would be near 1 on the event loop however fast the machine.
  expect(Math.min(...fits.map(({ loopUse }) => loopUse))).toBeLessThan(0.5);
});
