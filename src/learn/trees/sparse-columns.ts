// Columns that are nearly all one value are given to the kernels as lists of the other rows.
import { readNumbers } from '../../columns/column.js';
import type { NumberColumn, SparseFeature } from '../../model/matrix.js';
import { countBelow, findThresholds } from './thresholds.js';

/** Every node pays for every cell of thousands of columns, so a sparse feature's columns get few. */
const MAX_SPARSE_BINS = 16;
const BATCH_ROWS = 4096;

/** The rows whose values are not the common one, in rising order. */
export interface Entries {
  rows: Int32Array;
  values: Float64Array;
}

export function entriesByColumn(
  { width, starts, columns, values }: SparseFeature,
  rowCount: number,
): Entries[] {
  const next = new Int32Array(width + 1);
  for (let at = starts[0]; at < starts[rowCount]; at++) next[columns[at] + 1]++;
  for (let column = 0; column < width; column++) next[column + 1] += next[column];
  const all = { rows: new Int32Array(next[width]), values: new Float64Array(next[width]) };
  const entries = Array.from({ length: width }, (_, column) => ({
    rows: all.rows.subarray(next[column], next[column + 1]),
    values: all.values.subarray(next[column], next[column + 1]),
  }));
  for (let row = 0; row < rowCount; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      const place = next[columns[at]]++;
      all.rows[place] = row;
      all.values[place] = values[at];
    }
  }
  return entries;
}

/** Returns a function that lists the rows of a column that differ from a value. Each result overwrites the last. */
export function entryFinder(rowCount: number): (column: NumberColumn, common: number) => Entries {
  const rows = new Int32Array(rowCount);
  const values = new Float64Array(rowCount);
  const batch = new Float64Array(BATCH_ROWS);
  return (column, common) => {
    const isMissing = Number.isNaN(common);
    let count = 0;
    for (let from = 0; from < rowCount; from += BATCH_ROWS) {
      const size = Math.min(BATCH_ROWS, rowCount - from);
      readNumbers(column, from, from + size, batch, 0);
      for (let i = 0; i < size; i++) {
        if (isMissing ? Number.isNaN(batch[i]) : batch[i] === common) continue;
        rows[count] = from + i;
        values[count++] = batch[i];
      }
    }
    return { rows: rows.subarray(0, count), values: values.subarray(0, count) };
  };
}

/** The zeros count as two bins' worth of values, which parts them from the others and leaves those the rest. */
export function sparseThresholds({ values }: Entries, rowCount: number, maxBins: number): number[] {
  const bins = Math.min(maxBins, MAX_SPARSE_BINS);
  const isFlag = values.every((value) => value === values[0]);
  const present = isFlag ? values.subarray(0, 1) : values;
  const zeros = Math.min(rowCount - values.length, Math.ceil((2 * present.length) / Math.max(1, bins - 2)));
  const sorted = new Float64Array(present.length + zeros);
  sorted.set(present);
  return findThresholds(sorted.sort(), bins);
}

export function binOf(value: number, thresholds: number[]): number {
  return Number.isNaN(value) ? thresholds.length + 1 : countBelow(thresholds, value);
}

/** The entries' rows and bins, in order of bin. */
export function binEntries(
  { rows, values }: Entries,
  thresholds: number[],
): { rows: Int32Array; bins: Uint8Array } {
  const bins = new Uint8Array(rows.length);
  const next = new Int32Array(thresholds.length + 3);
  for (let i = 0; i < bins.length; i++) {
    bins[i] = binOf(values[i], thresholds);
    next[bins[i] + 1]++;
  }
  for (let bin = 1; bin < next.length; bin++) next[bin] += next[bin - 1];
  const ordered = { rows: new Int32Array(rows.length), bins: new Uint8Array(rows.length) };
  for (let i = 0; i < bins.length; i++) {
    const place = next[bins[i]]++;
    ordered.rows[place] = rows[i];
    ordered.bins[place] = bins[i];
  }
  return ordered;
}
