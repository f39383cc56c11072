// Spark's rule for the candidate thresholds of a numeric feature.
import { sampleNumbers } from '../../columns/column.js';
import type { NumberColumn } from '../../model/matrix.js';
import type { Engine } from './engine.js';
import { spreadRows } from './sample.js';

const MIN_SAMPLE = 10_000;

/** The rows that thresholds are taken from. */
export function sampleRows(rows: number, bins: number, key: number): Int32Array {
  return spreadRows(rows, Math.max(bins * bins, MIN_SAMPLE), key);
}

/** Returns a function that sorts a feature's known values in these rows. Each result overwrites the last. */
export function sampleSorter(engine: Engine, rows: Int32Array): (values: NumberColumn) => Float64Array {
  const spare = engine.allocate(rows.length + 128, 8);
  const sample = engine.doubles(engine.allocate(rows.length, 8), rows.length);
  return (values) => {
    sampleNumbers(values, rows, sample);
    return sample.subarray(0, engine.kernels.sortKnown(sample.byteOffset, rows.length, spare));
  };
}

/** At least `low` and below `high`, even when they are neighbouring doubles or near the largest. */
function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

/** Where each distinct value but the first starts. */
function startsOfValues(sorted: Float64Array): Int32Array {
  const starts = new Int32Array(sorted.length);
  let count = 0;
  for (let i = 1; i < sorted.length; i++) if (sorted[i] !== sorted[i - 1]) starts[count++] = i;
  return starts.subarray(0, count);
}

/** At most `bins - 1` thresholds, in rising order. */
export function findThresholds(sorted: Float64Array, bins: number): number[] {
  const starts = startsOfValues(sorted);
  if (starts.length < bins) return Array.from(starts, (start) => midpoint(sorted[start - 1], sorted[start]));

  const thresholds: number[] = [];
  const stride = sorted.length / bins;
  let target = stride;
  for (let i = 0; i < starts.length && thresholds.length < bins - 1; i++) {
    const before = starts[i];
    const after = i + 1 < starts.length ? starts[i + 1] : sorted.length;
    if (Math.abs(before - target) >= Math.abs(after - target)) continue;
    thresholds.push(midpoint(sorted[before - 1], sorted[before]));
    target += stride;
  }
  return thresholds;
}
