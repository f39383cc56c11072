import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readModelFile } from '../../src/publish/model-file.js';
import { Registry } from '../../src/publish/registry.js';
import { testApi } from './fixture.js';

const stored = new URL('../fixtures/format-1/store/blobs/models/linear-regression/', import.meta.url);
const { members, ...head } = readModelFile(readFileSync(new URL(readdirSync(stored)[0], stored)), 'stored');

/** Publishes one version of `name` for each holdout RMSE. */
async function apiWith(models) {
  const api = await testApi();
  for (const [name, scores] of Object.entries(models)) {
    for (const [run, rmse] of scores.entries()) {
      const lineage = {
        ...head.lineage,
        runId: `run-${run}`,
        holdout: { rmse, r2: null },
        sources: [run],
        spec: { seed: run },
      };
      await new Registry(api.store).publish({ ...head, name, lineage }, JSON.stringify(members), members[0]);
    }
  }
  return api;
}

it('pages models by name, and versions from the newest', async () => {
  const api = await apiWith({ a: [3, 2, 1], 'B.x': [1], c_d: [1] });
  const first = (await api.send('/models?limit=2')).body;
  const second = (await api.send(`/models?limit=2&cursor=${first.next}`)).body;
  const listed = [...first.models, ...second.models].map(({ name, latest }) => `${name}@${latest.version}`);
  expect(listed.sort()).toEqual(['B.x@1', 'a@3', 'c_d@1']);
  expect(second).not.toHaveProperty('next');

  const model = (await api.send('/models/a?limit=2')).body;
  expect(model).toMatchObject({ version: 3, spec: { seed: 2 }, versions: [{ version: 3 }, { version: 2 }] });
  expect((await api.send(`/models/a/versions?cursor=${model.next}`)).body.versions).toMatchObject([
    { version: 1 },
  ]);
});

it('promotes and rolls back, and keeps the history', async () => {
  const api = await apiWith({ tip: [3, 2] });
  await api.post('/models/tip/promote', { version: 1 });
  await api.post('/models/tip/promote', { version: 2, expect: 1, reason: 'better' });
  expect((await api.send('/models/tip@production')).body).toMatchObject({
    version: 2,
    aliases: { production: 2 },
  });
  expect((await api.send('/models/tip/rollback', { method: 'POST' })).body.version).toBe(1);
  expect((await api.send('/models/tip/versions/production')).body.version).toBe(1);
  expect((await api.send('/models/tip/aliases')).body.aliases[0].history).toMatchObject([
    { action: 'promote', version: 1, from: null },
    { action: 'promote', version: 2, reason: 'better' },
    { action: 'rollback', version: 1, from: 2 },
  ]);
});

it.each([
  ['promote', { version: 2, expect: 2 }, 409],
  ['promote', { version: 9 }, 404],
  ['promote', { version: 2, alias: 'Bad/Name' }, 400],
  ['promote', {}, 400],
  ['rollback', {}, 409],
])('leaves the alias alone after %s %j', async (action, body, status) => {
  const api = await apiWith({ tip: [3, 2] });
  await api.post('/models/tip/promote', { version: 1 });
  expect((await api.post(`/models/tip/${action}`, body)).status).toBe(status);
  expect((await api.send('/models')).body.models[0].aliases).toEqual({ production: 1 });
});

it('compares two versions', async () => {
  const { body } = await (await apiWith({ tip: [3, 2.5] })).send('/models/tip/compare?a=1');
  expect(body).toMatchObject({ a: { version: 1 }, b: { version: 2 }, sameSource: false });
  expect(body.change).toEqual({ rmse: -0.5 });
});

it.each(['', '/versions', '/aliases'])('offers the nearest name for /models/tpi%s', async (rest) => {
  const { body } = await (await apiWith({ tip: [1] })).send(`/models/tpi${rest}`);
  expect(body).toMatchObject({ status: 404, detail: expect.stringContaining('"tip"') });
});
