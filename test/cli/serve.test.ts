// The built command, as a user runs it, on a small synthetic table.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { builtFile } from '../../src/support/package.js';
import { tempFolder } from '../api/fixture.js';

const MAIN = builtFile('bin', 'fanfold.js');
const env = { ...process.env, FANFOLD_KEY: '', FANFOLD_ALLOWED_SOURCES: '' };
const specOf = (learner, params) => ({
  source: { path: 'line.csv' },
  experiments: [{ name: 'line', target: 'y', numeric: ['x'], models: [{ learner, params }] }],
});

function workspace() {
  const cwd = tempFolder();
  const rows = Array.from({ length: 3000 }, (_, i) => `${i / 10},${(3 * i) / 10 + 2}`);
  writeFileSync(join(cwd, 'line.csv'), ['x,y', ...rows].join('\n'));
  writeFileSync(join(cwd, 'spec.json'), JSON.stringify(specOf('linear-regression', { regParam: 0 })));
  const fanfold = (...args) =>
    new Promise((resolve) => {
      execFile(process.execPath, [MAIN, ...args], { cwd, env }, (error, stdout, stderr) =>
        resolve({ status: error?.code ?? 0, stdout, stderr }),
      );
    });
  async function serve(variables = {}) {
    const args = [MAIN, 'serve', '--port', '0', '--threads', '1', '--allow', cwd];
    const child = spawn(process.execPath, args, {
      cwd,
      env: { ...env, ...variables },
      stdio: ['ignore', 'pipe', 'ignore'],
    });
    const exited = once(child, 'exit');
    const stop = (signal) => {
      child.kill(signal);
      return exited;
    };
    onTestFinished(() => stop('SIGKILL'));
    const [line] = await once(createInterface(child.stdout), 'line');
    const url = /http:\S+/.exec(line)[0];
    const get = async (path) => (await fetch(`${url}/api${path}`)).json();
    const post = async (path, body = {}, more = {}) => {
      const headers = { 'Content-Type': 'application/json', ...more };
      return (
        await fetch(`${url}/api${path}`, { method: 'POST', headers, body: JSON.stringify(body) })
      ).json();
    };
    /** The process that drives the runs. */
    const driver = () => Number(readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8'));
    return { url, get, post, stop, driver };
  }
  return { fanfold, serve, json: async (...args) => JSON.parse((await fanfold(...args, '--json')).stdout) };
}

it('trains for a remote command, and answers as its OpenAPI document says', async () => {
  const { fanfold, serve, json } = workspace();
  const { url, get, post } = await serve();
  const { runId, experiments } = await json('run', 'spec.json', '--remote', url);
  expect(experiments[0].coefficients.x).toBeCloseTo(3, 6);

  await post('/models/line/promote', { version: 1 });
  const { rows } = await post('/models/line@production/predict', { rows: [{ x: 10 }] });
  expect(rows).toEqual([{ x: 10, prediction: expect.closeTo(32, 4) }]);
  const score = (format) =>
    post('/scorings', { model: 'line', source: 'line.csv', format }, { 'Idempotency-Key': 'k' });
  const [one, again] = await Promise.all([score('csv'), score('csv')]);
  expect(again.runId).toBe(one.runId);
  expect(await score('parquet')).toMatchObject({ status: 422, code: 'idempotency-key-reused' });
  expect(await post('/scorings', { model: 'line', source: 'line.csv', threshold: 0.3 })).toMatchObject({
    status: 400,
  });
  expect((await get('/scorings')).scorings).toHaveLength(1);
  const scoring = `/scorings/${one.runId}`;
  await expect
    .poll(() => get(scoring), { timeout: 60_000 })
    .toMatchObject({ status: 'succeeded', rows: 3000 });

  const evaluation = `/evaluations/${(await post('/evaluations', { model: 'line', source: 'line.csv' })).runId}`;
  await expect.poll(() => get(evaluation), { timeout: 60_000 }).toMatchObject({ status: 'succeeded' });

  const { paths } = await get('/openapi.json');
  expect(Object.keys(paths)).toEqual(
    expect.arrayContaining(['/runs', '/runs/{id}/cancel', '/models/{name}']),
  );
  for (const [template, { get: operation }] of Object.entries(paths)) {
    const schema = operation?.responses[200].content['application/json']?.schema;
    const path = template
      .replace('/scorings/{id}', scoring)
      .replace('/evaluations/{id}', evaluation)
      .replace('{id}', runId)
      .replace('{name}', 'line')
      .replace('{version}', '1');
    if (path.endsWith('/forecast-figures')) expect(await get(path)).toMatchObject({ status: 404 });
    else if (schema)
      expect(
        z.fromJSONSchema(schema).safeParse(await get(`${path}?a=1&runs=${runId},${runId}`)).error,
        path,
      ).toBeUndefined();
  }

  expect(await json('runs', 'show', 'latest')).toEqual(await get(`/runs/${runId}`));
  expect((await fanfold('runs', '--remote', url)).stdout).toMatch(
    new RegExp(`${runId} +succeeded .* line@1 +rmse +\\S+ +\\d+\\.\\d+ +linear-regression +3,000`),
  );
  expect(await fanfold('runs', 'cancel', runId)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already succeeded/),
  });

  expect((await json('gc', '--older-than', '0')).removed.work).toBeGreaterThan(0);
  expect(await (await fetch(`${url}/api/runs/${runId}/report`)).text()).toContain('<svg');
});

const endless = specOf('gradient-boosting', {
  numIterations: 1000,
  maxDepth: 10,
  learningRate: Array.from({ length: 500 }, (_, i) => (i + 1) / 1e4),
});

async function startEndless({ get, post }) {
  const { runId } = await post('/runs', endless);
  await vi.waitUntil(async () => (await get(`/runs/${runId}`)).stage === 'train', 60_000);
  return runId;
}

it.each(['SIGTERM', 'SIGKILL'])('leaves no run "running" after %s', async (signal) => {
  const { serve, json } = workspace();
  const server = await serve();
  const runId = await startEndless(server);
  await server.stop(signal);
  expect(await json('runs')).toMatchObject([{ runId, status: 'failed', error: { code: 'interrupted' } }]);
});

it.skipIf(process.platform !== 'linux')(
  'replaces a driver that dies, or that does not heed a cancellation, and resumes its other runs',
  async () => {
    const server = await workspace().serve();
    const { get, post, driver } = server;
    const stuck = await startEndless(server);
    const first = driver();
    process.kill(first, 'SIGKILL');
    const second = await vi.waitUntil(() => ![0, first].includes(driver() || 0) && driver(), 60_000);
    process.kill(second, 'SIGSTOP');
    const { runId } = await post('/runs', specOf('linear-regression', {}));
    await post(`/runs/${stuck}/cancel`);
    await expect
      .poll(() => get(`/runs/${runId}`), { timeout: 60_000 })
      .toMatchObject({ status: 'succeeded' });
    expect(() => process.kill(second, 0)).toThrow('ESRCH');
  },
);

it('enforces a key that is set, on loopback too', async () => {
  const { url } = await workspace().serve({ FANFOLD_KEY: 'abc' });
  const statusWith = async (headers) => (await fetch(`${url}/api/models`, { headers })).status;
  expect(await statusWith({})).toBe(401);
  expect(await statusWith({ 'x-functions-key': 'abd' })).toBe(401);
  expect(await statusWith({ 'x-functions-key': 'abc' })).toBe(200);
});

it.each([
  [['serve', '--host', '0.0.0.0'], /FANFOLD_KEY/],
  [['serve', '--port', '70000'], /0 to 65535/],
  [['gc', '--older-than', '7'], /unit/],
  [['runs', 'show'], /RUN_ID/],
])('refuses %j', async (args, message) => {
  expect(await workspace().fanfold(...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
