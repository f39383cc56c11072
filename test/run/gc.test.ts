import { describe, expect, it, onTestFinished } from 'vitest';
import { collectGarbage } from '../../src/run/gc.js';
import { RequestKeys } from '../../src/run/records/request-keys.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { createJson } from '../../src/store/json.js';
import { openStore } from '../../src/store/open.js';
import { tempFolder } from '../api/fixture.js';
import { startAzurite } from '../support/azurite.js';

const HOUR = 3_600_000;
const later = (hours) => new Date(Date.now() + hours * HOUR);

async function startRun(store, needs) {
  const records = new RunRecords(store);
  const { runId } = await records.create({ name: 'gc' }, { trigger: 'http' });
  await createJson(store.blobs, `runs/${runId}/plan/train.json`, { tasks: [{ inputs: needs }] });
  await records.tasks.record({ runId, stage: 'train' }, 0);
  return runId;
}

async function namesIn(store) {
  const names = [];
  for await (const { name } of store.blobs.list('')) names.push(name);
  return names;
}

async function emptyAzurite() {
  const azurite = await startAzurite();
  onTestFinished(azurite.stop);
  return azurite.connectionString;
}

describe.each([
  ['a folder', tempFolder],
  ['Azurite', emptyAzurite],
])('on %s', (_, locate) => {
  it('keeps what a needed job stored beside its result', async () => {
    const store = await openStore(await locate());
    const [needed, spent] = ['a', 'b'].map((digit) => `work/sample-${digit.repeat(32)}`);
    for (const name of [needed, spent]) await createJson(store.blobs, `${name}-7.bin`, {});
    await startRun(store, [`${needed}.json`]);
    await collectGarbage(store, { olderThanMs: HOUR, now: later(2) });
    expect((await namesIn(store)).filter((name) => name.startsWith('work/'))).toEqual([`${needed}-7.bin`]);
  });

  it('removes what is old and unneeded, and nothing else', async () => {
    const store = await openStore(await locate());
    const records = new RunRecords(store);
    for (const name of ['work/spent', 'work/needed', 'models/m/1.json'])
      await createJson(store.blobs, name, {});
    const finished = await startRun(store, ['work/spent', 'work/needed']);
    await records.succeed(
      { runId: finished, status: 'succeeded', experiments: [], warnings: [] },
      { format: 1 },
    );
    const live = await startRun(store, ['work/needed']);
    const before = await namesIn(store);

    expect((await collectGarbage(store, { olderThanMs: HOUR })).removed).toMatchObject({ work: 0, plans: 0 });
    const options = { olderThanMs: HOUR, now: later(2) };
    const rehearsal = await collectGarbage(store, { ...options, dryRun: true });
    expect(await namesIn(store)).toEqual(before);

    const result = await collectGarbage(store, options);
    expect(result).toEqual({ ...rehearsal, dryRun: false });
    expect(result).toMatchObject({ removed: { work: 1, plans: 1, taskRows: 1 }, keptForLiveRuns: 1 });
    const gone = ['work/spent', `runs/${finished}/plan/train.json`];
    expect(await namesIn(store)).toEqual(before.filter((name) => !gone.includes(name)));
    expect([(await records.tasks.list(finished)).length, (await records.tasks.list(live)).length]).toEqual([
      0, 1,
    ]);
    expect((await records.result(finished)).status).toBe('succeeded');
  });
});

it('spares the needs of a run that starts while it works', async () => {
  const store = await openStore(tempFolder());
  for (let i = 10; i < 60; i++) await createJson(store.blobs, `work/${i}`, {});
  let started;
  const blobs = {
    ...store.blobs,
    async delete(name) {
      started ??= startRun(store, ['work/59']);
      await started;
      await store.blobs.delete(name);
    },
  };
  await collectGarbage({ ...store, blobs }, { olderThanMs: 0, now: later(1) });
  expect((await namesIn(store)).filter((name) => name.startsWith('work/'))).toEqual(['work/59']);
});

it('removes no result while a live run has a plan that cannot be read', async () => {
  const store = await openStore(tempFolder());
  await createJson(store.blobs, 'work/any', {});
  await store.blobs.create(`runs/${await startRun(store, [])}/plan/refit.json`, Buffer.from('{"tasks":['));
  expect(await collectGarbage(store, { olderThanMs: 0, now: later(1) })).toMatchObject({
    keptForLiveRuns: 1,
  });
});

it('remembers an Idempotency-Key for a day at least', async () => {
  const store = await openStore(tempFolder());
  const keys = new RequestKeys(store);
  await keys.claim('k', 'run', 'spec');
  await collectGarbage(store, { olderThanMs: 0, now: later(23) });
  expect(await keys.find('k')).toBeDefined();
  await collectGarbage(store, { olderThanMs: 0, now: later(25) });
  expect(await keys.find('k')).toBeUndefined();
});
