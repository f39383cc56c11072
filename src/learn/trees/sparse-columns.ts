// Columns that are nearly all one value are given to the kernels as lists of the other rows.
import type { NumberColumn, SparseFeature } from '../../model/matrix.js';
import { binOfNumber } from '../../model/watch/distribution.js';
import type { Engine } from './engine.js';
import { stage } from './staging.js';
import { countedAs, findThresholds } from './thresholds.js';

/** Every node pays for every cell of thousands of columns, so a sparse feature's columns get few. */
const MAX_SPARSE_BINS = 16;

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

/** The rows of a column that differ from a value. They last until the kernels next allocate. */
export function findEntries(engine: Engine, column: NumberColumn, rowCount: number, common: number): Entries {
  const values = engine.allocate(rowCount, 8);
  const rows = engine.allocate(rowCount, 4);
  stage(engine, column, 0, rowCount, values);
  const count = engine.kernels.keepUncommon(values, rowCount, common, rows);
  engine.kernels.releaseFrom(values);
  return { rows: new Int32Array(engine.memory.buffer, rows, count), values: engine.doubles(values, count) };
}

export function sparseThresholds({ values }: Entries, rowCount: number, maxBins: number): number[] {
  const bins = Math.min(maxBins, MAX_SPARSE_BINS);
  const isFlag = values.every((value) => value === values[0]);
  const present = isFlag ? values.subarray(0, 1) : values;
  const zeros = Math.min(rowCount - values.length, countedAs(present.length, bins));
  const sorted = new Float64Array(present.length + zeros);
  sorted.set(present);
  return findThresholds(sorted.sort(), bins);
}

/** The entries' rows and bins, in order of bin. */
export function binEntries(
  { rows, values }: Entries,
  thresholds: number[],
): { rows: Int32Array; bins: Uint8Array } {
  const bins = new Uint8Array(rows.length);
  const next = new Int32Array(thresholds.length + 3);
  for (let i = 0; i < bins.length; i++) {
    bins[i] = binOfNumber(thresholds, values[i]);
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
