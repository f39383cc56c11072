import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { readSettings, sourceAccess } from '../../src/api/settings.js';
import { RECIPES } from '../../src/spec/recipes.js';
import { ALLOWED, SPEC, tempFolder, testApi } from './fixture.js';

// Lowered, to spare the test 20,000 files.
vi.mock('../../src/spec/limits.js', async (original) => ({
  LIMITS: { ...(await original()).LIMITS, shards: 2 },
}));

const YAML = { 'Content-Type': 'application/yaml' };
const from = (path) => ({ ...SPEC, source: { path } });
const forest = (params) => ({
  ...SPEC,
  experiments: [{ target: 'y', models: [{ learner: 'random-forest', params }] }],
});
const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
const PARAMS = 'experiments[0].models[0].params';

async function refusal(api, body, headers?) {
  const reply = await api.post('/runs', body, headers);
  expect(reply.headers.get('content-type')).toBe('application/problem+json');
  expect(reply.body.status).toBe(reply.status);
  expect(reply.text).not.toContain('SECRET');
  expect([api.launched, await api.records.list(), api.logged]).toEqual([[], [], []]);
  return reply.body;
}

it.each([
  ['a local path', from('trips.csv'), 'source.path'],
  ['a file URL', from('file:///trips.csv'), 'source.path'],
  ['another host', from('https://other.example.test/data/x'), 'source.path'],
  ['a host that starts alike', from('https://acme.blob.example.test.other.test/data/x'), 'source.path'],
  ['a container that starts alike', from(`${ALLOWED}2/x`), 'source.path'],
  ['a way up', from(`${ALLOWED}/%2e%2e/fanfold/models`), 'source.path'],
  ['a password', from('https://me:SECRET@acme.blob.example.test/data/x'), 'source.path'],
  ['a SAS token', from(`${ALLOWED}/x?sv=1&sig=SECRET`), 'source.path'],
  ["a recipe's own source, when not allowed", { recipe: 'tip-forest' }, 'source.path'],
  ['an unknown recipe', { recipe: 'tip-forrest' }, 'recipe'],
  ['a misspelt field', { ...SPEC, fold: 3 }, 'fold'],
  ['a subquery', { ...SPEC, filter: ['a > (SELECT 1)'] }, 'filter[0]'],
  ['a setting', { ...SPEC, derive: { x: "current_setting('threads')" } }, 'derive.x'],
  ['a volatile function', { ...SPEC, holdout: { where: 'random() < 0.5' } }, 'holdout.where'],
  ['too many candidates', forest({ numTrees: upTo(200), maxDepth: upTo(11) }), 'experiments'],
  ['too many trees', forest({ numTrees: 1e7 }), `${PARAMS}.numTrees`],
  ['too deep a tree', forest({ maxDepth: 500 }), `${PARAMS}.maxDepth`],
])('answers 400 to %s, and names the field', async (_, body, field) => {
  expect(await refusal(await testApi(), body)).toMatchObject({ status: 400, errors: [{ field }] });
});

const aliasBomb = upTo(12).map((n) => `a${n}: &a${n} [${Array(9).fill(n > 1 ? `*a${n - 1}` : 0)}]`);

it.each([
  ['no body', undefined, {}, 400],
  ['a list', '[]', {}, 400],
  ['broken JSON', '{"sig": SECRET}', {}, 400],
  [
    'YAML with thousands of keys',
    upTo(2001)
      .map((n) => `k${n}:`)
      .join('\n'),
    YAML,
    413,
  ],
  ['YAML with thousands of keys in braces', `{${upTo(2002)}}`, YAML, 413],
  ['YAML that expands a billionfold', aliasBomb.join('\n'), YAML, 400],
  ['an overlong key', SPEC, { 'Idempotency-Key': 'k'.repeat(256) }, 400],
  ['large JSON', { ...SPEC, name: 'x'.repeat(1_000_000) }, {}, 413],
  ['large YAML', `name: ${'x'.repeat(100_000)}`, YAML, 413],
  ['a form', SPEC, { 'Content-Type': 'text/plain' }, 415],
])('refuses %s', async (_, body, headers, status) => {
  expect(await refusal(await testApi(), body, headers)).toMatchObject({ status });
});

it.each([
  ['JSON', `${'['.repeat(400_000)}${']'.repeat(400_000)}`, {}],
  ['YAML brackets', '['.repeat(20_000), YAML],
  ['YAML dashes', '- '.repeat(20_000), YAML],
  ['YAML that holds itself', 'derive: &a {x: *a}', YAML],
])('refuses the nesting of %s', async (_, body, headers) => {
  expect(await refusal(await testApi(), body, headers)).toMatchObject({ status: 400, code: 'too-deep' });
});

it.each(RECIPES)('takes the recipe $name written out as YAML', async ({ spec }) => {
  const text = stringify({ ...spec, source: SPEC.source }).replaceAll('\n', '\r\n');
  expect((await (await testApi()).post('/runs', text, YAML)).status).toBe(202);
});

it('stops reading a body that has no end', async () => {
  const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65_536)) });
  expect((await (await testApi()).send('/runs', { method: 'POST', body, duplex: 'half' })).status).toBe(413);
});

it('allows nothing when it is given no list', async () => {
  expect(await refusal(await testApi({ access: {} }), from(tempFolder()))).toMatchObject({ status: 400 });
});

it('answers 4xx, and never 5xx, whatever stands in a path, a query or a field', async () => {
  const api = await testApi();
  const text = fc.oneof(
    fc.string({ unit: 'binary', minLength: 1 }),
    fc.constantFrom('__proto__', '_names', "' or '"),
  );
  const field = fc.constantFrom(
    'source',
    'derive',
    'filter',
    'sample',
    'holdout',
    'experiments',
    'recipe',
    'from',
  );
  await fc.assert(
    fc.asyncProperty(text, field, fc.jsonValue({ maxDepth: 2 }), async (raw, name, value) => {
      const odd = encodeURIComponent(`${raw}x`.slice(0, raw.startsWith('_') ? -1 : undefined));
      const replies = [
        await api.send(`/runs/${odd}`),
        await api.send(`/runs?cursor=${odd}`),
        await api.send(`/models/${odd}`),
        await api.send(`/models/${odd}/compare?a=${odd}`),
        await api.post(`/models/${odd}/promote`, { version: 1 }),
        await api.post('/runs', { recipe: 'tip-forest', [name]: value }),
      ];
      expect(replies.filter(({ status }) => status !== 400 && status !== 404)).toEqual([]);
    }),
    { seed: 1, numRuns: 60 },
  );
});

it.each(['0', '201', 'ten', '1.5'])('refuses limit=%s', async (limit) => {
  const { body } = await (await testApi()).send(`/runs?limit=${limit}`);
  expect(body).toMatchObject({ status: 400, errors: [{ field: 'limit' }] });
});

it('tells an unknown route from a wrong method', async () => {
  const api = await testApi();
  expect((await api.send('/nothing')).body).toMatchObject({ status: 404, code: 'not-found' });
  const { status, headers } = await api.send('/runs', { method: 'DELETE' });
  expect([status, headers.get('allow')]).toEqual([405, 'POST, GET']);
});

describe('with a local folder allowed', () => {
  async function allowing() {
    const root = tempFolder();
    for (const folder of ['open', 'open2']) {
      mkdirSync(join(root, folder));
      writeFileSync(join(root, folder, 'a.csv'), 'x,tip\n1,2\n');
    }
    symlinkSync(join(root, 'open2'), join(root, 'open', 'link'), 'junction');
    return {
      root,
      api: await testApi({ access: sourceAccess({ allowedSources: [join(root, 'open')] }, {}) }),
    };
  }

  it('refuses more files than a run may read', async () => {
    const { root, api } = await allowing();
    for (const name of ['b.csv', 'c.csv']) writeFileSync(join(root, 'open', name), 'x,tip\n1,2\n');
    expect(await refusal(api, from(join(root, 'open/*.csv')))).toMatchObject({ code: 'too-many-shards' });
  });

  it('takes a file in it', async () => {
    const { root, api } = await allowing();
    expect((await api.post('/runs', from(join(root, 'open/a.csv')))).status).toBe(202);
  });

  it.each(['', 'open2', 'open/../open2', 'open*', 'open/link/a.csv', 'open/link/*.csv', 'open/**/*.csv'])(
    'refuses the way out %j',
    async (path) => {
      const { root, api } = await allowing();
      expect(await refusal(api, from(`${root}/${path}`))).toMatchObject({ code: 'source-not-allowed' });
    },
  );
});

describe('the settings', () => {
  const uploads = 'https://own.example.test/fanfold/uploads';
  const store = { account: { blobEndpoint: 'https://own.example.test' }, blobs: { uri: () => uploads } };
  const access = (FANFOLD_ALLOWED_SOURCES) => sourceAccess(readSettings({ FANFOLD_ALLOWED_SOURCES }), store);

  it('allow Open Datasets and the own data container by default', () => {
    const defaults = [
      'https://azureopendatastorage.blob.core.windows.net/',
      'https://own.example.test/data/',
    ];
    expect(access('').allow).toEqual([...defaults, uploads]);
    expect(access(`default, ${ALLOWED}`).allow).toEqual([...defaults, ALLOWED, uploads]);
    expect(access('store:uploads').allow).toEqual([uploads]);
  });

  it("keep an entry's token whole, and out of what is shown", async () => {
    const signed = `${ALLOWED}?spr=https,http&sig=SECRET`;
    const parsed = access(`${signed},https://b.example.test/x https://c.example.test/y`);
    expect(parsed.signedUrls).toEqual([signed]);
    const { body } = await (await testApi({ access: parsed })).send('/recipes');
    expect(body.allowedSources).toEqual([ALLOWED, 'https://b.example.test/x', 'https://c.example.test/y']);
  });

  it('refuse what cannot be meant', () => {
    expect(() => readSettings({ FANFOLD_MAX_CONCURRENT_RUNS: '0' })).toThrow(/FANFOLD_MAX_CONCURRENT_RUNS/);
    expect(() => access('s3://bucket/data')).toThrow(/allowed source is wrong.*s3:..bucket.data:/);
    expect(() => access('acme.example.test/data?sig=SECRET')).toThrow(/"acme.example.test\/data" is neither/);
  });
});

it.each([{ 'Transfer-Encoding': 'chunked' }, { 'Content-Length': '19' }])(
  'does not take a body that %j announced, and that is absent, for an empty one',
  async (headers) => {
    const { status, body } = await (await testApi()).post('/models/m/rollback', undefined, headers);
    expect([status, body.detail]).toEqual([411, expect.stringContaining('Content-Length')]);
  },
);
