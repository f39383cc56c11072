// What `plan` finds out from a sample of the rows. All the rows are synthetic.
import { expect, test } from 'vitest';
import { estimateRun } from '../../src/run/estimate/estimate.js';
import { parseSpec } from '../../src/spec/parse.js';
import { fileOf, parquet } from '../source/support.js';
import { scratchFolder, testHost } from '../support/runs.js';

const host = await testHost(scratchFolder()());

async function specOf(rows, target, others = {}) {
  const path = await fileOf(
    'a.parquet',
    parquet(`SELECT sin(range) AS x, ${target} AS y FROM range(${rows})`),
  );
  return { source: { path }, experiments: [{ target: 'y' }], ...others };
}

const plan = (spec) =>
  estimateRun(
    parseSpec(spec),
    {},
    { workers: 1, threads: 1, memoryBytes: 2 ** 32 },
    { instances: 1, instanceGb: 2 },
  );

test.each([
  ['too-many-classes', 3_000, "'k' || range % 101", {}],
  ['too-many-classes', 60_000, "'k' || range % 101", {}],
  ['one-class', 300, "'k'", {}],
  ['constant-target', 300, '1.5::DOUBLE', {}],
  ['no-rows', 300, 'cos(range)', { filter: ['x > 1'] }],
])('it refuses %s on %i rows, in the words of a run', async (code, rows, target, others) => {
  const spec = await specOf(rows, target, others);
  const { message } = await host.run(spec).catch((error) => error);
  await expect(plan(spec)).rejects.toMatchObject({ code, message });
});

test('a class that its sample lacks is no reason to refuse', async () => {
  const { rows } = await plan(await specOf(1_000_000, "if(range = 77, 'rare', 'usual')"));
  expect(rows.read).toBe(1_000_000);
});

test('it counts a score for each class of each training row', async () => {
  const [two, hundred] = [
    await plan(await specOf(100_000, "'k' || range % 2")),
    await plan(await specOf(100_000, "'k' || range % 100")),
  ];
  expect(hundred.peakBytes - two.peakBytes).toBeGreaterThan(99 * 8 * hundred.rows.training);
});

test('it expects less work on noise, where the ladders end early', async () => {
  const [noise, signal] = [
    await plan(await specOf(10_000, 'hash(range) / 1e19')),
    await plan(await specOf(10_000, 'sin(40 * x)')),
  ];
  const training = ({ stages }) => stages.find(({ stage }) => stage === 'train').coreSeconds;
  expect(training(noise)).toBeLessThan(training(signal) / 2);
});
