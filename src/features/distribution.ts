// A column's distribution in a model's training rows, kept so that later rows can be compared with it.
import { type ColumnsByRole, countLevels, MISSING_LEVEL } from './encoders.js';
import { categoriesOf, type Frame, numbersOf, type Selection, thin } from './frame.js';
import type { Numbers } from './matrix.js';

const SAMPLE_ROWS = 20_000;
const NUMERIC_BINS = 10;
const NAMED_LEVELS = 20;

export type Bins =
  /** Bin i holds values up to `edges[i]`; then come one bin for the rest and one for missing values. */
  | { kind: 'numeric'; column: string; edges: number[] }
  /** A bin for each level, then one for all the others. */
  | { kind: 'categorical'; column: string; levels: string[] };

export type Distribution = Bins & { counts: number[] };

/** The values that are present in these rows, in ascending order. */
export function sortedValues(values: Numbers, rows: Selection): Float64Array {
  const present = new Float64Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++)
    if (!Number.isNaN(values[rows[i]])) present[count++] = values[rows[i]];
  return present.subarray(0, count).sort();
}

export function quantile(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (sorted[Math.ceil(position)] - below) * (position - Math.floor(position));
}

export function numericBins(frame: Frame, rows: Selection, column: string, count: number): Bins {
  const sorted = sortedValues(numbersOf(frame, column), rows);
  const edges = new Set<number>();
  for (let bin = 1; bin < count && sorted.length > 0; bin++)
    edges.add(sorted[Math.floor((bin * sorted.length) / count)]);
  return { kind: 'numeric', column, edges: [...edges] };
}

export function categoricalBins(frame: Frame, rows: Selection, column: string, count: number): Bins {
  const levels = countLevels(categoriesOf(frame, column), rows).slice(0, count);
  return { kind: 'categorical', column, levels: levels.map(({ level }) => level) };
}

export function binCount(bins: Bins): number {
  return bins.kind === 'numeric' ? bins.edges.length + 2 : bins.levels.length + 1;
}

/** The bin of each selected row. */
export function assignBins(frame: Frame, rows: Selection, bins: Bins): Int32Array {
  if (bins.kind === 'categorical') {
    const { codes, dictionary } = categoriesOf(frame, bins.column);
    const indexOf = new Map(bins.levels.map((level, index) => [level, index]));
    const binOfCode = [MISSING_LEVEL, ...dictionary].map((level) => indexOf.get(level) ?? bins.levels.length);
    return rows.map((row) => binOfCode[codes[row] + 1]);
  }
  const values = numbersOf(frame, bins.column);
  const edges = Float64Array.from(bins.edges);
  return rows.map((row) => (Number.isNaN(values[row]) ? edges.length + 1 : firstAtLeast(edges, values[row])));
}

export function firstAtLeast(sorted: Float64Array, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function countInBins(frame: Frame, rows: Selection, bins: Bins): number[] {
  const counts = new Array<number>(binCount(bins)).fill(0);
  for (const bin of assignBins(frame, rows, bins)) counts[bin]++;
  return counts;
}

export function describeDistributions(frame: Frame, rows: Selection, columns: ColumnsByRole): Distribution[] {
  const sample = thin(rows, SAMPLE_ROWS);
  return [
    ...columns.numeric.map((column) => numericBins(frame, sample, column, NUMERIC_BINS)),
    ...columns.categorical.map((column) => categoricalBins(frame, sample, column, NAMED_LEVELS)),
  ].map((bins) => ({ ...bins, counts: countInBins(frame, sample, bins) }));
}
