import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openStore } from '../../src/store/open.js';
import { startAzurite } from '../support/azurite.js';
import { ALLOWED, SPEC, tempFolder, testApi } from './fixture.js';

const keyed = (key) => ({ 'Idempotency-Key': key });

it('records a run, launches it and says where to find it', async () => {
  const api = await testApi({ basePath: '/api/fanfold' });
  const { status, headers, body } = await api.post('/runs', SPEC);
  expect(status).toBe(202);
  expect(headers.get('location')).toBe(`/api/fanfold/runs/${body.runId}`);
  expect(api.launched).toEqual([body.runId]);
  expect(await api.records.spec(body.runId)).toMatchObject(SPEC);
});

it('takes YAML, and a recipe with overrides', async () => {
  const api = await testApi();
  const yaml = `recipe: tip-forest\nsource: ${ALLOWED}/yellow\nfrom: 2018-01-01\nseed: 7\n`;
  const { body } = await api.post('/runs', yaml, { 'Content-Type': 'application/yaml' });
  expect(await api.records.spec(body.runId)).toMatchObject({
    source: { path: `${ALLOWED}/yellow`, schema: 'nyc-taxi', from: '2018-01-01' },
    seed: 7,
  });
});

it('shows the stage and the tasks done', async () => {
  const api = await testApi();
  const { runId } = (await api.post('/runs', SPEC)).body;
  await api.records.enterStage(runId, 'train', 6);
  for (const index of [0, 4]) await api.records.tasks.record({ runId, stage: 'train' }, index);
  const { body } = await api.send(`/runs/${runId}`);
  expect(body).toMatchObject({ status: 'running', progress: { stage: 'train', done: 2, total: 6 } });
  expect((await api.send(`/runs/${runId}/report`)).status).toBe(409);
});

it('pages runs, newest first', async () => {
  const api = await testApi();
  const ids = [];
  for (let day = 1; day <= 4; day++) {
    const spec = { ...SPEC, name: 'paged' };
    ids.unshift((await api.records.create(spec, { trigger: 'cli', now: new Date(2026, 0, day) })).runId);
  }
  const first = (await api.send('/runs?limit=2')).body;
  const second = (await api.send(`/runs?limit=2&cursor=${first.next}`)).body;
  expect([...first.runs, ...second.runs].map((run) => run.runId)).toEqual(ids);
  expect(second).not.toHaveProperty('next');
});

it('cancels a live run, however often it is asked, and no other', async () => {
  const api = await testApi();
  const [live, failed] = [(await api.post('/runs', SPEC)).body, (await api.post('/runs', SPEC)).body];
  for (let i = 0; i < 2; i++) {
    const reply = await api.post(`/runs/${live.runId}/cancel`);
    expect(reply).toMatchObject({ status: 200, body: { status: 'cancelled' } });
  }
  await api.records.fail(failed.runId, { code: 'x', message: 'why', badInput: false });
  expect((await api.post(`/runs/${failed.runId}/cancel`)).status).toBe(409);
  expect((await api.send(`/runs/${failed.runId}`)).body.error.message).toBe('why');
});

it('fails a run that cannot be launched, and starts afresh when the request is repeated', async () => {
  let calls = 0;
  const api = await testApi({
    maxConcurrentRuns: 1,
    async launch() {
      if (calls++ === 0) throw new Error('POST http://host/start?code=SECRET failed');
    },
  });
  const refused = await api.post('/runs', SPEC, keyed('k'));
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '10']);
  expect((await api.post('/runs', SPEC, keyed('k'))).status).toBe(202);
  const { body, text } = await api.send('/runs');
  expect(body.runs.map((run) => run.status).sort()).toEqual(['failed', 'running']);
  expect(text + refused.text + api.logged).not.toContain('SECRET');
});

it('finishes the work of a request that died before it recorded its run', async () => {
  const store = await openStore(tempFolder());
  const broken = { ...store, blobs: { ...store.blobs, create: () => Promise.reject(new Error('lost')) } };
  expect((await (await testApi({ store: broken })).post('/runs', SPEC, keyed('k'))).status).toBe(500);
  const api = await testApi({ store, maxConcurrentRuns: 1 });
  const { body } = await api.post('/runs', SPEC, keyed('k'));
  expect(api.launched).toEqual([body.runId]);
  expect(await api.records.list()).toHaveLength(1);
});

let azurite;
beforeAll(async () => {
  azurite = await startAzurite();
});
afterAll(() => azurite.stop());

describe.each([
  ['a folder', tempFolder],
  ['Azurite', () => azurite.connectionString],
])('three instances on %s', (_, locate) => {
  async function instances(maxConcurrentRuns) {
    const location = locate();
    const apis = [];
    while (apis.length < 3) apis.push(await testApi({ store: await openStore(location), maxConcurrentRuns }));
    for (const { runId } of await apis[0].records.list()) await apis[0].records.cancel(runId);
    const atOnce = (send) => Promise.all([...apis, ...apis, ...apis].map(send));
    return { api: apis[0], atOnce };
  }

  it('start one run for one Idempotency-Key', async () => {
    const { api, atOnce } = await instances(1);
    const key = keyed("a/b#?' or 1 eq 1");
    const replies = await atOnce((each) => each.post('/runs', SPEC, key));
    expect(replies.map((reply) => reply.status)).toEqual(Array(9).fill(202));
    const [run, ...others] = await api.records.list();
    expect(others).toEqual([]);
    expect(new Set(replies.map((reply) => reply.body.runId))).toEqual(new Set([run.runId]));

    await api.records.cancel(run.runId);
    const reordered = { experiments: SPEC.experiments, source: SPEC.source };
    expect((await api.post('/runs', reordered, key)).body).toMatchObject({
      runId: run.runId,
      status: 'cancelled',
    });
    expect((await api.post('/runs', { ...SPEC, seed: 2 }, key)).status).toBe(422);
  });

  it('admit no more runs than the limit, until one ends', async () => {
    const { api, atOnce } = await instances(2);
    const replies = await atOnce((each) => each.post('/runs', SPEC));
    expect(replies.map((reply) => reply.status).sort()).toEqual([202, 202, ...Array(7).fill(429)]);
    expect((await api.post('/runs', SPEC, keyed('later'))).status).toBe(429);
    await api.records.cancel(replies.find((reply) => reply.status === 202).body.runId);
    expect((await api.post('/runs', { ...SPEC, seed: 3 }, keyed('later'))).status).toBe(202);
  });
});
