// Long texts outweigh a table's other columns. All the rows are synthetic.
import { expect, test } from 'vitest';
import { jobsOf } from '../../src/run/engine/plans.js';
import { largestLoad, probeLoad } from '../../src/run/estimate/load.js';
import { peakBytes } from '../../src/run/estimate/memory.js';
import { previewRun } from '../../src/run/estimate/preview.js';
import { parseSpec } from '../../src/spec/parse.js';
import { packChunk, unpackChunk } from '../../src/table/chunks/chunk.js';
import { extractChunk } from '../../src/table/chunks/extract.js';
import { fileOf, parquet } from '../source/support.js';

const ROWS = 12_000;

async function previewOf(note) {
  const path = await fileOf(
    'a.parquet',
    parquet(`SELECT ${note} AS note, range::DOUBLE AS y FROM range(${ROWS})`),
  );
  const spec = parseSpec({ source: { path }, experiments: [{ target: 'y', text: ['note'] }] });
  const { ingested } = await previewRun(spec, { access: {}, now: new Date() });
  return { spec, binding: ingested.binding, jobs: jobsOf(ingested) };
}

test('the memory that a run expects grows with its long texts, and not with labels or keys', async () => {
  const loadOf = async (note) => {
    const { spec, binding, jobs } = await previewOf(note);
    const largest = largestLoad(spec, binding, jobs);
    const load = await probeLoad(largest, jobs, {});
    expect(largest.textBytes).toBeGreaterThanOrEqual(load.textBytes);
    return load;
  };
  const [keys, labels] = [
    await loadOf('md5(range::VARCHAR)'),
    await loadOf("repeat('long label ', 90) || range % 5"),
  ];
  expect([keys.textBytes, labels.textBytes]).toEqual([0, 0]);
  // The host and a thread each hold them, at the least.
  const texts = await loadOf('repeat(md5(range::VARCHAR), 4)');
  expect(peakBytes(texts, 1) - peakBytes(keys, 1)).toBeGreaterThan(2 * 128 * ROWS);
});

test('a chunk has each row’s own text, though the scan lets go of the earlier ones', async () => {
  const { binding, jobs } = await previewOf(
    "if(range % 4 = 0, 'short', repeat('é', 1500) || chr(10) || range % 9001)",
  );
  const { chunk, summary } = await extractChunk(jobs[0].plan, binding.extraction, undefined, {});
  const [{ codes, dictionary }] = unpackChunk(Buffer.concat(packChunk(chunk)), summary, 1).categories;
  const textOf = (row) => (row % 4 === 0 ? 'short' : `${'é'.repeat(1500)}\n${row % 9001}`);
  expect([...codes].filter((code, row) => dictionary[code] === textOf(row))).toHaveLength(ROWS);
  expect(dictionary.filter((text) => text === 'short').length).toBeGreaterThan(1);
});
