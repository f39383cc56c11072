import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test, vi } from 'vitest';
import { run } from '../../src/run/run.js';
import { scoresOf, scratchFolder, syntheticRows } from '../support/runs.js';

const scratch = scratchFolder();
const rest = {
  derive: { day: 'dayofweek(sold)' },
  folds: 2,
  experiments: [
    {
      target: 'y',
      numeric: ['a', 'big', 'day', 'order.b'],
      categorical: ['colour'],
      models: [{ learner: 'linear-regression' }],
    },
  ],
};
const ROWS = syntheticRows(200).map(({ a, b, colour, y }, at) => ({
  a: at % 9 === 0 ? null : a,
  big: BigInt(at % 7),
  sold: new Date(Date.UTC(2024, 0, at)),
  order: { b, id: BigInt(at) },
  colour,
  note: `private-${at}`,
  y,
}));
const train = (source, options = {}) =>
  run({ ...rest, source }, { store: scratch(), threads: 1, ...options });
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).flatMap((entry) =>
    entry.isFile() ? [join(entry.parentPath, entry.name)] : [],
  );

async function* cursor() {
  yield* ROWS;
}

test('rows give the model that a file gives, reuse their work, and are left nowhere', async () => {
  const path = scratch('rows.jsonl');
  writeFileSync(
    path,
    ROWS.map((row) =>
      JSON.stringify(row, (_, value) => (typeof value === 'bigint' ? Number(value) : value)),
    ).join('\n'),
  );
  const fromFile = await train({ path });

  const [store, temporary] = [scratch(), scratch()];
  mkdirSync(temporary);
  vi.stubEnv('TMPDIR', temporary);
  const work = () => filesIn(store).filter((file) => /\bwork\b/.test(file.slice(store.length)));
  const first = await train({ rows: ROWS }, { store });
  const done = work();
  const second = await train({ rows: cursor() }, { store });
  vi.unstubAllEnvs();

  expect(scoresOf(first)).toEqual(scoresOf(fromFile));
  expect(scoresOf(second)).toEqual(scoresOf(fromFile));
  expect(done.length).toBeGreaterThan(0);
  expect(work()).toEqual(done);
  expect(filesIn(temporary)).toEqual([]);
  // A profile and a plan quote the value that made a column text, as they do for a file.
  const others = filesIn(store).filter((file) => !done.includes(file) && !/\bplan\b/.test(file));
  expect(others.filter((file) => readFileSync(file, 'utf8').includes('private-'))).toEqual([]);

  const changed = await train({ rows: ROWS.map((row) => ({ ...row, y: -row.y })) }, { store });
  expect(scoresOf(changed)).not.toEqual(scoresOf(first));
});

const loop = { self: {} };
loop.self = loop;

test.each([
  [{ rows: [] }, /^source.rows: has no rows/],
  [{ rows: 'a,b' }, /^source.rows: must be an array/],
  [{ rows: Promise.resolve(ROWS) }, /Await the promise/],
  [{ rows: [ROWS[0], 5] }, /^source.rows\[1\]: must be an object/],
  [{ rows: [loop] }, /^source.rows\[0\]: cannot be written/],
  [{ rows: ROWS, path: 'a.csv' }, /both rows and a path/],
])('bad rows are named (%#)', async (source, message) => {
  await expect(train(source)).rejects.toThrow(message);
});

test('a cursor is not touched for a bad spec, and its own failure comes through', async () => {
  const rows = cursor();
  await expect(train({ rows, form: '2024-01-01' })).rejects.toThrow('source.form');
  expect((await rows.next()).value).toBe(ROWS[0]);
  async function* failing() {
    yield ROWS[0];
    throw new RangeError('connection lost');
  }
  await expect(train({ rows: failing() })).rejects.toThrow(new RangeError('connection lost'));
});

test('aborting stops an endless cursor', async () => {
  const stop = new AbortController();
  async function* endless() {
    for (let at = 0; ; at++) {
      if (at === 50) stop.abort();
      yield ROWS[at % ROWS.length];
    }
  }
  await expect(train({ rows: endless() }, { signal: stop.signal })).rejects.toThrow('cancelled');
});

test('a spec file takes no rows', async () => {
  writeFileSync(scratch('spec.json'), JSON.stringify({ ...rest, source: { rows: [{ y: 1 }] } }));
  await expect(run(scratch('spec.json'))).rejects.toThrow("Only the library's run() takes rows");
});

test('the example trains on a query', async () => {
  const example = fileURLToPath(new URL('../../examples/query-rows.mjs', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [example], { cwd: scratch('.') });
  // Gentoos' flippers average 217 mm, and their mass 5,076 g.
  expect(Math.abs(Number(/about (\d+) g/.exec(stdout)[1]) - 5076)).toBeLessThan(250);
});
