// Calls into kernels/rows. Values are copied in a batch at a time, so its memory stays small.
import { FIRST_ADDRESS, kernelOnDemand } from './kernels.js';

interface Kernel {
  addDistances(sums: number, a: number, b: number, rows: number): void;
  spreadPlaces(places: number, count: number, rows: number): void;
  dealUnits(units: number, rows: number, key: number, blocks: number): void;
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

const BATCH_ROWS = 4096;
const rowKernel = kernelOnDemand<Kernel>('rows');

/** The means of `a - b`, of its size and of its square. `b` may be one number for every row. */
export function meanDistances(
  a: Values,
  b: Values | number,
): { signed: number; absolute: number; squared: number } {
  const { kernel, buffer } = rowKernel(FIRST_ADDRESS + 8 * (2 * BATCH_ROWS + 3));
  const first = new Float64Array(buffer, FIRST_ADDRESS, BATCH_ROWS);
  const second = new Float64Array(buffer, FIRST_ADDRESS + 8 * BATCH_ROWS, BATCH_ROWS);
  const sums = new Float64Array(buffer, FIRST_ADDRESS + 16 * BATCH_ROWS, 3).fill(0);
  if (typeof b === 'number') second.fill(b, 0, a.length);
  for (let from = 0; from < a.length; from += BATCH_ROWS) {
    const to = Math.min(a.length, from + BATCH_ROWS);
    first.set(a.subarray(from, to));
    if (typeof b !== 'number') second.set(b.subarray(from, to));
    kernel.addDistances(sums.byteOffset, first.byteOffset, second.byteOffset, to - from);
  }
  return { signed: sums[0] / a.length, absolute: sums[1] / a.length, squared: sums[2] / a.length };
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

/** For each unit, a keyed number below `blocks`. */
export function dealUnits(units: Int32Array, key: number, blocks: number): Int32Array {
  const { kernel, buffer } = rowKernel(FIRST_ADDRESS + 4 * BATCH_ROWS);
  const dealt = new Int32Array(units.length);
  for (let from = 0; from < units.length; from += BATCH_ROWS) {
    const batch = new Int32Array(buffer, FIRST_ADDRESS, Math.min(BATCH_ROWS, units.length - from));
    batch.set(units.subarray(from, from + batch.length));
    kernel.dealUnits(FIRST_ADDRESS, batch.length, key, blocks);
    dealt.set(batch, from);
  }
  return dealt;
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
