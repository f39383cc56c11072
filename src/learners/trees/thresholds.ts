// Spark's rule for the candidate thresholds of a numeric feature.
import type { Numbers } from '../../features/matrix.js';
import { spreadRows } from './sample.js';

const MIN_SAMPLE = 10_000;

/** The rows that thresholds are taken from. */
export function sampleRows(rows: number, bins: number, key: number): Int32Array {
  return spreadRows(rows, Math.max(bins * bins, MIN_SAMPLE), key);
}

function sortedSample(values: Numbers, rows: Int32Array): Float64Array {
  const sample = new Float64Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) {
    const value = values[rows[i]];
    if (!Number.isNaN(value)) sample[count++] = value;
  }
  return sample.subarray(0, count).sort();
}

/** At least `low` and below `high`, even when they are neighbouring doubles or near the largest. */
function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

/** At most `bins - 1` thresholds, in rising order. */
export function findThresholds(values: Numbers, rows: Int32Array, bins: number): number[] {
  const sorted = sortedSample(values, rows);
  const starts: number[] = [];
  for (let i = 1; i < sorted.length; i++) if (sorted[i] !== sorted[i - 1]) starts.push(i);
  if (starts.length < bins) return starts.map((start) => midpoint(sorted[start - 1], sorted[start]));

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
