// A run keeps what it stages from text in its store. All the files are synthetic.
import { readdirSync, writeFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { JobResults, jobFor, withAttachment } from '../../src/run/engine/job-results.js';
import { storedShard, withStaging, workStore } from '../../src/run/engine/staged-parts.js';
import { collectGarbage } from '../../src/run/gc.js';
import { LocalHost } from '../../src/run/local.js';
import { Compute } from '../../src/run/threads/compute.js';
import { fileEnd, MAGIC, rowGroupOf } from '../../src/source/formats/parquet/plain.js';
import { columnOf } from '../../src/source/typing/column-types.js';
import { openStore } from '../../src/store/open.js';
import { openTable } from '../../src/table/table.js';
import { ask, category, fileOf, folderOf, number, scan } from '../source/support.js';
import { runOn, scratchFolder } from '../support/runs.js';

const scratch = scratchFolder();
const compute = new Compute(1);
afterAll(() => compute.close());

async function stagedIn({ blobs }) {
  const names = [];
  for await (const { name } of blobs.list('work/staged-')) if (name.endsWith('.bin')) names.push(name);
  return names;
}

test('a run stages the columns that it needs once, for any filter or window, until gc', async () => {
  const lines = Array.from({ length: 200 }, (_, n) => `2024-0${1 + (n % 4)}-15,${n},${2 * n},secret-${n}`);
  const path = await fileOf('a.csv', `day,x,y,name\n${lines.join('\n')}\n`);
  const store = await openStore(scratch());
  const experiments = [{ target: 'y', numeric: ['x'], models: [{ learner: 'linear-regression' }] }];
  const run = (from, filter) =>
    runOn(new LocalHost({ store, compute }), store, {
      source: { path, from },
      filter,
      folds: 2,
      holdout: 0.2,
      experiments,
    });

  expect((await run('2024-02-01', ['x >= 100'])).rows.read).toBe(150);
  const [name] = await stagedIn(store);
  expect((await run('2024-03-01', ['x >= 20'])).rows.read).toBe(100);
  expect(await stagedIn(store)).toEqual([name]);

  const copy = scratch('staged.parquet');
  writeFileSync(copy, (await store.blobs.read(name)).subarray(0, -8));
  expect(await ask('SELECT count(*), typeof(min(x)), min(COLUMNS(*)) FROM data', { path: copy })).toEqual([
    [200, 'BIGINT', '2024-01-15', 0, 0],
  ]);
  await collectGarbage(store, { olderThanMs: 0, now: new Date(Date.now() + 1000) });
  expect(await stagedIn(store)).toEqual([]);
});

test('a large file is staged in parts, which are read in its place, and a lost one is made again', async () => {
  const ids = Array.from({ length: 40_000 }, (_, row) => row);
  const path = await fileOf(
    'a.csv',
    `id,note\n${ids.map((id) => `${id},${`n${id % 7} ${id}`.padEnd(1000, 'x')}\n`).join('')}`,
  );
  const store = await openStore(scratch());
  const tempFolder = await folderOf();
  const access = { work: workStore(new JobResults(store.blobs)), tempFolder, threads: 1 };
  const plans = (await openTable({ path }, access)).plans.map(withStaging);
  const read = async (threads = 1) => {
    const [found, notes] = await scan(
      { plans },
      [number('id'), category('note')],
      {},
      { ...access, threads },
    );
    return (
      found.length === ids.length && found.every((id, row) => id === row && notes[row][1] === `${row % 7}`)
    );
  };
  expect(await read()).toBe(true);
  const parts = await stagedIn(store);
  expect(parts).toHaveLength(3);

  await store.blobs.delete(parts[1]);
  expect(await read(2)).toBe(true);
  expect(await stagedIn(store)).toEqual(parts);
  writeFileSync(path, '');
  expect(await read()).toBe(true);
  expect(readdirSync(tempFolder)).toEqual([]);
});

test("a job's parquet attachment is a shard, and its loss has the run do the job again", async () => {
  const store = await openStore(scratch());
  const jobResults = new JobResults(store.blobs);
  const job = withAttachment(jobFor('rows', []));
  const fields = [
    { name: 'größe', type: 'DOUBLE' as const },
    { name: 'kind', type: 'VARCHAR' as const },
  ];
  const group = rowGroupOf(
    fields,
    [
      ['1.5', null],
      ['a', 'b'],
    ],
    () => new Error('misfit'),
  );
  await jobResults.store(job, { value: {}, attachment: [MAGIC, group.bytes, fileEnd(fields, [group])] });
  const plans = [
    storedShard(
      job,
      'rows',
      2,
      fields.map(({ name, type }) => columnOf(name, type)),
    ),
  ];
  const read = () =>
    scan({ plans }, [category('kind'), number('größe')], {}, { work: workStore(jobResults) });
  expect(await read()).toEqual([
    ['a', 'b'],
    [1.5, Number.NaN],
  ]);
  await store.blobs.delete(job.attachment);
  await expect(read()).rejects.toMatchObject({ code: 'lost-work' });
});
