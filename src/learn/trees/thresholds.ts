// The candidate thresholds of a numeric feature: Spark's, unless the feature is nearly all one value.
import { gather } from '../../columns/selection.js';
import type { NumberColumn } from '../../model/matrix.js';
import { firstAtLeast } from '../../model/watch/distribution.js';
import type { Engine } from './engine.js';
import { spreadRows } from './sample.js';
import { stage } from './staging.js';

const MIN_SAMPLE = 10_000;
/** The most rows that may differ from a column's common value. */
export const MAX_DENSITY = 0.1;
/** The others then get more bins than their share of the rows would. */
const BINS_BESIDE_COMMON = 32;

/** The rows that thresholds are taken from. */
export function sampleRows(rows: number, bins: number, key: number): Int32Array {
  return spreadRows(rows, Math.max(bins * bins, MIN_SAMPLE), key);
}

/** Returns a function that sorts a feature's known values in these rows. Each result overwrites the last. */
export function sampleSorter(engine: Engine, rows: Int32Array): (values: NumberColumn) => Float64Array {
  const spare = engine.allocate(rows.length + 512, 8);
  const sample = engine.doubles(engine.allocate(rows.length, 8), rows.length);
  return (values) => {
    const sampled =
      'source' in values ? { ...values, rows: gather(values.rows, rows) } : { source: values, rows };
    stage(engine, sampled, 0, rows.length, sample.byteOffset);
    return sample.subarray(0, engine.kernels.sortKnown(sample.byteOffset, rows.length, spare));
  };
}

/** At least `low` and below `high`, even when they are neighbouring doubles or near the largest. */
function midpoint(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle : low;
}

/** Where the run of equal values that holds this place ends. Long runs are crossed in strides. */
function endOfValue(sorted: Float64Array, place: number): number {
  const value = sorted[place];
  for (let stride = 1; stride > 0; ) {
    if (place + stride < sorted.length && sorted[place + stride] === value) {
      place += stride;
      stride *= 2;
    } else stride >>= 1;
  }
  return place + 1;
}

function startOfValue(sorted: Float64Array, place: number): number {
  return sorted[place - 1] === sorted[place] ? firstAtLeast(sorted, sorted[place]) : place;
}

/** Where the run of the middle value starts and ends. A value that most rows have is that one. */
export function middleRun(sorted: Float64Array): [start: number, end: number] {
  return [startOfValue(sorted, sorted.length >> 1), endOfValue(sorted, sorted.length >> 1)];
}

/** A common value counts as two bins' worth of the others, which parts it from them and leaves them the rest. */
export const countedAs = (others: number, bins: number): number =>
  Math.ceil((2 * others) / Math.max(1, bins - 2));

/** At most `bins - 1` thresholds, in rising order. */
export function findThresholds(sorted: Float64Array, bins: number): number[] {
  const between = (start: number): number => midpoint(sorted[start - 1], sorted[start]);
  const starts: number[] = [];
  for (
    let at = endOfValue(sorted, 0);
    at < sorted.length && starts.length < bins;
    at = endOfValue(sorted, at)
  ) {
    starts.push(at);
  }
  if (starts.length < bins) return starts.map(between);

  // Spark's target would lag behind a long run, and spend nearly all the bins on the values just above it.
  const [start, end] = middleRun(sorted);
  const others = sorted.length - (end - start);
  const few = Math.min(bins, BINS_BESIDE_COMMON);
  if (others <= MAX_DENSITY * sorted.length) {
    const shortened = sorted.slice(0, others + countedAs(others, few));
    shortened.set(sorted.subarray(end), shortened.length - (sorted.length - end));
    return findThresholds(shortened, few);
  }

  const thresholds: number[] = [];
  const stride = sorted.length / bins;
  let target = stride;
  for (let before = starts[0]; before < sorted.length && thresholds.length < bins - 1; ) {
    const after = endOfValue(sorted, before);
    if (Math.abs(before - target) < Math.abs(after - target)) {
      thresholds.push(between(before));
      target += stride;
    }
    // No value that ends before the target can give a threshold, so those are passed over.
    const near = Math.min(Math.floor(target), sorted.length - 1);
    before = near > after ? startOfValue(sorted, near) : after;
  }
  return thresholds;
}
