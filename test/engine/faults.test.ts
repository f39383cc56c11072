// Whatever goes wrong around a run, it ends in the command line's scores and one version, or in its cause.
import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { AZURITE_ACCOUNT } from '../../src/store/location.js';
import { sweep } from '../functions/trips.js';
import { PATIENCE, until } from './engine.js';
import type { Fault } from './fault-proxy.js';
import { type Service, startService } from './service.js';

vi.setConfig({ testTimeout: PATIENCE });

let app: Service;
beforeAll(async () => {
  app = await startService();
  await app.addWorker();
});
afterEach(() => app.setMischief({}));
afterAll(() => app?.stop());

const thrownBy = (runId) => app.engine.ended.filter((call) => 'error' in call && call.input?.runId === runId);
const writesBlob = ({ method, url }) => method === 'PUT' && url.includes('/fanfold/');

test('every activity is delivered twice at once, and once more when the run is over', async () => {
  await app.setMischief({ twice: true });
  const runId = await app.start(sweep(app.source, 1));
  await app.ended(runId);
  await app.setMischief({});
  for (const { name, input } of app.engine.tasksOf(runId)) await app.workers[0].invoke(name, input);

  await app.expectSoundSweep(runId, 1);
  expect(thrownBy(runId)).toEqual([]);
});

test('storage answers 500 and 503, and drops requests and replies', async () => {
  const runId = await app.start(sweep(app.source, 2));
  const kinds: Fault[] = [500, 503, 'drop', 'drop-reply'];
  const dealt: Fault[] = [];
  let requests = 0;
  app.engine.proxy.decide = ({ service }) => {
    if (++requests % 11 !== 0) return undefined;
    // The engine's own traffic suffers too. But a message whose delivery is lost hides for a whole minute.
    const kind = kinds[dealt.length % kinds.length];
    dealt.push(service === 'queue' && kind === 'drop-reply' ? 'drop' : kind);
    return dealt.at(-1);
  };

  await app.expectSoundSweep(runId, 2);
  expect(new Set(dealt)).toEqual(new Set(kinds));
});

test("an outage that outlasts the SDK's retries is outlasted by the engine's", async () => {
  const runId = await app.start(sweep(app.source, 3));
  app.engine.proxy.decide = (request) =>
    writesBlob(request) && thrownBy(runId).length === 0 ? 503 : undefined;
  await app.expectSoundSweep(runId, 3);
  expect(thrownBy(runId)).toHaveLength(1);
});

test('an outage that never ends fails the run with its cause, and shows no key', async () => {
  const runId = await app.start(sweep(app.source, 4));
  app.engine.proxy.decide = (request) => (writesBlob(request) ? 503 : undefined);

  const run = await app.ended(runId);
  expect(run).toMatchObject({ status: 'failed', error: { code: 'retries-exhausted', badInput: false } });
  expect(run.error.message).toMatch(/Last error: .*(503|ServerBusy)/);
  expect(thrownBy(runId)).toHaveLength(5);
  expect(await app.versionsOf('amount-4')).toBe(0);
  expect(readFileSync(app.workers[0].logFile, 'utf8')).not.toContain(AZURITE_ACCOUNT.key);
});

test('a worker is killed while it trains, and another takes over its partitions and its task', async () => {
  await app.setMischief({ holdRepliesOf: 'fanfold-activity-train' });
  const runId = await app.start(sweep(app.source, 5));
  const lost = await until(() => app.tasksNamed(runId, 'train')[0]);
  await app.workers.pop().kill();
  await app.addWorker();

  await app.expectSoundSweep(runId, 5);
  const deliveries = app.tasksNamed(runId, 'train').filter(({ input }) => input.index === lost.input.index);
  expect(new Set(deliveries.map(({ worker }) => worker)).size).toBe(2);
});
