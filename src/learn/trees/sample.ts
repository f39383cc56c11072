import { uniform } from '../../support/random.js';

/** One row at random from each of `count` equal runs, or every row if there are no more than that. */
export function spreadRows(rows: number, count: number, key: number): Int32Array {
  const sample = new Int32Array(Math.min(rows, count));
  for (let i = 0, start = 0; i < sample.length; i++) {
    const end = Math.floor(((i + 1) * rows) / sample.length);
    sample[i] = start + Math.floor(uniform(key, i) * (end - start));
    start = end;
  }
  return sample;
}
