// The orchestrators alone, with a toy pipeline, on the real engine.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { WAVE } from '../../functions/orchestrators.js';
import { here, PATIENCE, startEngine, until } from './engine.js';

vi.setConfig({ testTimeout: PATIENCE });

let engine;
let worker;
beforeAll(async () => {
  engine = await startEngine(here('../functions/toy-app.mjs'));
  worker = await engine.startWorker();
});
afterAll(() => engine?.stop());

const call = async (method, id) => (await fetch(`${worker.url}/api/${id}`, { method })).json();

async function run(id) {
  await call('POST', id);
  return until(async () => {
    const status = await call('GET', id);
    return ['Completed', 'Failed'].includes(status.runtimeStatus) && status;
  });
}

test('a thrown error is tried five times, with waits that triple, while its siblings run on', async () => {
  const { output } = await run('broken-3');

  expect(output.failure.code).toBe('retries-exhausted');
  expect(output.failure.message).toMatch(/Last error: broken 0 at \S+sig=REDACTED$/);
  expect(output.closed).toEqual({ ok: true, value: {} });
  const tasks = engine.tasksOf('broken-3');
  expect(tasks.at(-1).name).toBe('fanfold-activity-close');
  for (const index of [0, 1, 2]) {
    const times = tasks.filter((task) => task.input.index === index).map((task) => task.at);
    expect(times).toHaveLength(5);
    // A queue counts delays in whole seconds, so a timer may be one early. A slow machine only adds.
    for (const [n, wait] of [200, 600, 1800, 5400].entries()) {
      expect(times[n + 1] - times[n]).toBeGreaterThan(wait - 1000);
    }
  }
});

test('a pipeline that throws fails its orchestration', async () => {
  const { runtimeStatus, output } = await run('crash-1');
  expect(runtimeStatus).toBe('Failed');
  expect(output).toContain('a fault in the pipeline');
});

test('starting an id again, at once or when it has finished, runs nothing twice', async () => {
  await Promise.all([call('POST', 'idle-2'), call('POST', 'idle-2'), call('POST', 'idle-2')]);
  await run('idle-2');
  const tasks = engine.tasksOf('idle-2').length;
  expect(await call('POST', 'idle-2')).toMatchObject({ runtimeStatus: 'Completed' });
  expect(engine.tasksOf('idle-2')).toHaveLength(tasks);
});

test('a very long failure fits a queue message', async () => {
  const { output } = await run('ramble-1');
  expect(output.failure.message).toMatch(/^cause .* remedy$/s);
  expect(Math.max(...engine.proxy.messageSizes)).toBeLessThan(45_000);
});

test('more than a wave of idle activities each run once', async () => {
  const count = WAVE + 44;
  const start = performance.now();
  await run(`idle-${count}`);
  console.log(`Engine overhead: ${((performance.now() - start) / count).toFixed(1)} ms an idle activity`);

  const indexes = engine.tasksOf(`idle-${count}`).flatMap((task) => task.input.index ?? []);
  expect(indexes.sort((a, b) => a - b)).toEqual([...Array(count).keys()]);
});
