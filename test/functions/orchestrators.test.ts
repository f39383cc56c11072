import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BRANCHES, WAVE } from '../../functions/orchestrators.js';
import { loadApp } from './load-app.mjs';
import { createReplay } from './replay.js';

const app = await loadApp(fileURLToPath(new URL('toy-app.mjs', import.meta.url)));
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
let runs = 0;

async function run(activity, count, options?) {
  const replay = createReplay(app, options);
  const end = await replay.orchestrate('fanfold-pipeline-toy', `${activity}-${count}-${runs++}`);
  expect(end.closed).toEqual({ ok: true, value: {} });
  const indexes = replay.calls.filter((call) => call.name.endsWith(activity)).map((call) => call.index);
  return { ...replay, failure: end.failure, indexes: indexes.sort((a, b) => a - b) };
}

describe.each([{ newestFirst: false }, { newestFirst: true }])('tasks end in the order %o', (order) => {
  test('a fan-out of any size calls each index once', async () => {
    const callsEachOnce = async (count) => {
      const { indexes, failure } = await run('idle', count, order);
      expect(indexes).toEqual(upTo(count));
      expect(failure).toBeUndefined();
    };
    const examples = [0, 1, BRANCHES, BRANCHES + 1, WAVE, WAVE + 1].map((count): [number] => [count]);
    await fc.assert(fc.asyncProperty(fc.nat(3 * WAVE), callsEachOnce), { seed: 1, numRuns: 10, examples });
  });

  test('a returned failure is not retried, starts no further wave, and the lowest index wins', async () => {
    const { indexes, failure } = await run('refuse', 3 * WAVE, order);
    expect(indexes).toEqual(upTo(WAVE));
    expect(failure).toEqual({ code: 'refused', message: 'refused 19', badInput: true });
  });

  test('a thrown error is retried until it passes', async () => {
    const { indexes, failure } = await run('flaky', 2, order);
    expect(indexes).toEqual([0, 0, 0, 1, 1, 1]);
    expect(failure).toBeUndefined();
  });

  test('a fan-out whose worker dies during a replay is run again', async () => {
    let replays = 0;
    const diesIn = (id) => id.includes(':') && [5, 30].includes(++replays);
    const { indexes, failure } = await run('idle', 40, { ...order, diesIn });
    expect([...new Set(indexes)]).toEqual(upTo(40));
    expect(indexes.length).toBeGreaterThan(40);
    expect(failure).toBeUndefined();
  });

  test('exhausted retries become a failure that names the cause and hides tokens', async () => {
    const { indexes, failure } = await run('broken', 2, order);
    expect(indexes).toEqual([0, 0, 0, 0, 0, 1, 1, 1, 1, 1]);
    expect(failure).toMatchObject({ code: 'retries-exhausted', badInput: false });
    expect(failure.message).toMatch(/Last error: broken 0 at http:\/\/127.0.0.1\/data\?sig=REDACTED$/);
  });
});

test('no history grows with the fan-out', async () => {
  const large = await run('idle', BRANCHES * WAVE + 1);
  expect(large.indexes).toHaveLength(BRANCHES * WAVE + 1);
  expect(large.longestHistory()).toBe((await run('idle', BRANCHES)).longestHistory());
});

test('a very long failure keeps its two ends', async () => {
  const { failure } = await run('ramble', 1);
  expect(failure.message).toMatch(/^cause .* remedy$/s);
  expect(failure.message.length).toBeLessThan(2000);
});
