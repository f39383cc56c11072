// Calls into kernels/rows. Values are copied in a batch at a time, so its memory stays small.
import { FIRST_ADDRESS, kernelOnDemand } from './kernels.js';

interface Kernel {
  addDistances(sums: number, a: number, b: number, rows: number): void;
  subtract(a: number, b: number, rows: number, power: number): void;
  addToBlocks(sums: number, blockOf: number, values: number, rows: number): void;
  countInSteps(
    counts: number,
    values: number,
    rows: number,
    width: number,
    first: number,
    bins: number,
  ): void;
  countUp(numbers: number, from: number, count: number): void;
  spreadPlaces(places: number, count: number, rows: number): void;
  dealUnits(units: number, rows: number, key: number, blocks: number): void;
  mixAll(positions: number, count: number, key: number, first: number): void;
  sumResample(
    blockSums: number,
    blocks: number,
    width: number,
    key: number,
    sums: number,
    drawn: number,
  ): void;
}

type Values = Float32Array | Float64Array;

const DISTANCES = ['signed', 'absolute', 'squared'] as const;
type Distance = (typeof DISTANCES)[number];

const BATCH_ROWS = 4096;
const FIRST = FIRST_ADDRESS;
const SECOND = FIRST + 8 * BATCH_ROWS;
const RESULTS = SECOND + 8 * BATCH_ROWS;

const rowKernel = kernelOnDemand<Kernel>('rows');

/** Loads each batch of the values at `FIRST`, as doubles, and hands on where it starts and ends. */
function forEachBatch(values: Values, buffer: ArrayBuffer, visit: (from: number, to: number) => void): void {
  const batch = new Float64Array(buffer, FIRST, BATCH_ROWS);
  for (let from = 0; from < values.length; from += BATCH_ROWS) {
    const to = Math.min(values.length, from + BATCH_ROWS);
    batch.set(values.subarray(from, to));
    visit(from, to);
  }
}

/** The means of `a - b`, of its size and of its square. `b` may be one number for every row. */
export function meanDistances(a: Values, b: Values | number): Record<Distance, number> {
  const { kernel, buffer } = rowKernel(RESULTS + 8 * 3);
  const second = new Float64Array(buffer, SECOND, BATCH_ROWS);
  const sums = new Float64Array(buffer, RESULTS, 3).fill(0);
  if (typeof b === 'number') second.fill(b, 0, a.length);
  forEachBatch(a, buffer, (from, to) => {
    if (typeof b !== 'number') second.set(b.subarray(from, to));
    kernel.addDistances(RESULTS, FIRST, SECOND, to - from);
  });
  return { signed: sums[0] / a.length, absolute: sums[1] / a.length, squared: sums[2] / a.length };
}

/** Each row's `a - b`. */
export function distances(a: Values, b: Values, kind: Distance): Float64Array {
  const { kernel, buffer } = rowKernel(RESULTS);
  const second = new Float64Array(buffer, SECOND, BATCH_ROWS);
  const result = new Float64Array(a.length);
  forEachBatch(a, buffer, (from, to) => {
    second.set(b.subarray(from, to));
    kernel.subtract(FIRST, SECOND, to - from, DISTANCES.indexOf(kind));
    result.set(new Float64Array(buffer, FIRST, to - from), from);
  });
  return result;
}

/** Fills `sums` with two for each block: its number of rows, and the sum of their values. */
export function sumByBlock(values: Values, blockOf: Int32Array, sums: Float64Array): void {
  const { kernel, buffer } = rowKernel(RESULTS + sums.byteLength);
  const blocks = new Int32Array(buffer, SECOND, BATCH_ROWS);
  const totals = new Float64Array(buffer, RESULTS, sums.length).fill(0);
  forEachBatch(values, buffer, (from, to) => {
    blocks.set(blockOf.subarray(from, to));
    kernel.addToBlocks(RESULTS, SECOND, FIRST, to - from);
  });
  sums.set(totals);
}

/** The values below `first * width`, those in each of `bins` steps from there, and those beyond. NaN is left out. */
export function countInSteps(values: Values, width: number, first: number, bins: number): number[] {
  const { kernel, buffer } = rowKernel(RESULTS + 4 * (bins + 2));
  const counts = new Int32Array(buffer, RESULTS, bins + 2).fill(0);
  forEachBatch(values, buffer, (from, to) =>
    kernel.countInSteps(RESULTS, FIRST, to - from, width, first, bins),
  );
  return Array.from(counts);
}

/** Fills an array with the whole numbers from `start` on. */
export function countUp(numbers: Int32Array, start: number): void {
  const { kernel, buffer } = rowKernel(RESULTS);
  for (let from = 0; from < numbers.length; from += BATCH_ROWS) {
    const count = Math.min(BATCH_ROWS, numbers.length - from);
    kernel.countUp(FIRST, start + from, count);
    numbers.set(new Int32Array(buffer, FIRST, count), from);
  }
}

/** Summed as distances from the first value, so that the mean of a constant is exactly that constant. */
export function meanOf(values: Values): number {
  const [first = Number.NaN] = values;
  return first + meanDistances(values, first).signed;
}

/** `count` rising numbers below `rows`, which must be no fewer: a keyed one from each of as many equal stretches. */
export function spreadPlaces(count: number, rows: number): Int32Array {
  const { kernel, buffer } = rowKernel(FIRST_ADDRESS + 4 * count);
  kernel.spreadPlaces(FIRST_ADDRESS, count, rows);
  return new Int32Array(buffer, FIRST_ADDRESS, count).slice();
}

/** Lets `rewrite` change each batch of the words where it lies, at `FIRST`. */
function mapWords<T extends Int32Array | Uint32Array>(
  words: Int32Array | Uint32Array,
  into: T,
  rewrite: (kernel: Kernel, count: number) => void,
): T {
  const { kernel, buffer } = rowKernel(RESULTS);
  for (let from = 0; from < words.length; from += BATCH_ROWS) {
    const batch = new Int32Array(buffer, FIRST, Math.min(BATCH_ROWS, words.length - from));
    batch.set(words.subarray(from, from + batch.length));
    rewrite(kernel, batch.length);
    into.set(batch, from);
  }
  return into;
}

/** For each unit, a keyed number below `blocks`. */
export function dealUnits(units: Int32Array, key: number, blocks: number): Int32Array {
  return mapWords(units, new Int32Array(units.length), (kernel, count) =>
    kernel.dealUnits(FIRST, count, key, blocks),
  );
}

/** `mix(key, first + position)` for each position. */
export function mixAll(key: number, positions: Int32Array | Uint32Array, first = 0): Uint32Array {
  return mapWords(positions, new Uint32Array(positions.length), (kernel, count) =>
    kernel.mixAll(FIRST, count, key, first),
  );
}

/**
 * Returns a function that draws as many blocks as there are, with replacement, and adds up their `width` sums.
 * Each result overwrites the last, and the function lasts until any other call into this file.
 */
export function resampler(blockSums: Float64Array, width: number): (key: number) => Float64Array {
  const blocks = blockSums.length / width;
  const sumsAt = FIRST_ADDRESS + blockSums.byteLength + 8;
  const drawnAt = sumsAt + 8 * (width + 1);
  const { kernel, buffer } = rowKernel(drawnAt + 4 * (blocks + 3));
  new Float64Array(buffer, FIRST_ADDRESS).set(blockSums);
  const sums = new Float64Array(buffer, sumsAt, width);
  return (key) => {
    kernel.sumResample(FIRST_ADDRESS, blocks, width, key, sumsAt, drawnAt);
    return sums;
  };
}
