import type { SparseFeature } from '../../model/matrix.js';

export const WORD_BITS = 64;

/**
 * The distinct thresholds that trees put on one sparse feature's columns. Each has a bit, which is set for a row
 * that goes the other way than 0 does. So scoring reads only the entries that are present.
 */
export class SparseTests {
  readonly #thresholds: number[] = [];
  /** Each column's bits form a chain, which -1 ends. */
  readonly #firstBits: Int32Array;
  readonly #nextBits: number[] = [];

  constructor(width: number) {
    this.#firstBits = new Int32Array(width).fill(-1);
  }

  bitOf(column: number, threshold: number): number {
    for (let bit = this.#firstBits[column]; bit >= 0; bit = this.#nextBits[bit]) {
      if (this.#thresholds[bit] === threshold) return bit;
    }
    this.#nextBits.push(this.#firstBits[column]);
    this.#firstBits[column] = this.#thresholds.push(threshold) - 1;
    return this.#firstBits[column];
  }

  /** Writes a word for each of rows `from` to `to - 1`, at each of `places` among the staged values. */
  stage(feature: SparseFeature, from: number, to: number, staged: Float64Array, places: number[]): void {
    const { starts, columns, values } = feature;
    const halves = new Int32Array(staged.buffer, staged.byteOffset, 2 * staged.length);
    for (const place of places) staged.fill(0, place, place + to - from);
    for (let row = from; row < to; row++) {
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        for (let bit = this.#firstBits[columns[at]]; bit >= 0; bit = this.#nextBits[bit]) {
          const threshold = this.#thresholds[bit];
          if (values[at] <= threshold === 0 <= threshold) continue;
          halves[2 * (places[bit >> 6] + row - from) + ((bit >> 5) & 1)] |= 1 << (bit & 31);
        }
      }
    }
  }
}
