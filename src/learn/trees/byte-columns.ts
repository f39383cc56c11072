// Turns the features that trees test into columns of bytes, so that every test is a set of bytes that go left.
import type { Feature, SparseFeature } from '../../model/matrix.js';
import type { SplitTest } from '../../model/split-tests.js';
import { columnsOfFeatures } from '../../model/trees.js';
import type { Engine } from './engine.js';
import { stage } from './staging.js';

export const SET_BYTES = 32;
/** The byte of a missing number, and of an unseen level. */
const MISSING = 255;
/** For each bit of a byte, the set of the bytes that have it. */
const WITH_BIT = Array.from({ length: 8 }, (_, bit) =>
  Uint8Array.from({ length: SET_BYTES }, (_, at) => [0xaa, 0xcc, 0xf0][bit] ?? -((at >> (bit - 3)) & 1)),
);

/** A batch of rows in the kernels' memory. */
export interface Staged {
  engine: Engine;
  from: number;
  to: number;
  /** Column after column, `stride` apart. */
  bytes: Uint8Array;
  stride: number;
  /** The addresses of room for one feature's values, and of a copy of `thresholds`. */
  values: number;
  thresholds: number;
}

type Stager = (feature: Feature, staged: Staged) => void;

export class ByteColumns {
  count = 0;
  /** For each test, its column and its set. */
  readonly columns: Int32Array;
  readonly sets: Uint8Array;
  readonly thresholds: number[] = [];
  readonly #tests: SplitTest[];
  readonly #stagers: [feature: number, Stager][];

  /** Only the features' kinds and widths are read. */
  constructor(tests: SplitTest[], features: Feature[]) {
    this.#tests = tests;
    this.columns = new Int32Array(tests.length);
    this.sets = new Uint8Array(tests.length * SET_BYTES);
    const { firsts, owners } = columnsOfFeatures(features);
    const byFeature = features.map((): number[] => []);
    for (const [test, { column }] of tests.entries()) byFeature[owners[column]].push(test);
    this.#stagers = byFeature.flatMap((own, index): [number, Stager][] => {
      const feature = features[index];
      if (own.length === 0) return [];
      if (feature.kind === 'sparse') return [[index, this.#entries(own, firsts[index], feature.width)]];
      return [[index, feature.kind === 'numeric' ? this.#ranks(own) : this.#levels(own)]];
    });
  }

  stage(features: Feature[], staged: Staged): void {
    for (const [index, stager] of this.#stagers) stager(features[index], staged);
  }

  #add(test: number, byte: number): void {
    this.sets[test * SET_BYTES + (byte >> 3)] |= 1 << (byte & 7);
  }

  #levels(own: number[]): Stager {
    const column = this.count++;
    for (const test of own) {
      const { levels = [], missingLeft } = this.#tests[test];
      this.columns[test] = column;
      for (const level of levels) this.#add(test, level);
      if (missingLeft) this.#add(test, MISSING);
    }
    return (feature, { from, to, bytes, stride }) => {
      const { codes } = feature as Extract<Feature, { kind: 'categorical' }>;
      for (let row = from, at = column * stride; row < to; row++) bytes[at++] = codes[row];
    };
  }

  /** A number's byte counts the thresholds below it. More thresholds than a byte can count take further columns. */
  #ranks(own: number[]): Stager {
    const parts: { column: number; start: number; steps: number }[] = [];
    const thresholdOf = (test: number): number => this.#tests[test].threshold;
    own.sort((a, b) => thresholdOf(a) - thresholdOf(b));
    for (let next = 0; next < own.length; ) {
      const [column, start] = [this.count++, this.thresholds.length];
      let rank = -1;
      for (; next < own.length; next++) {
        const test = own[next];
        if (rank < 0 || thresholdOf(test) > this.thresholds[start + rank]) {
          if (rank + 2 === MISSING) break;
          this.thresholds[start + ++rank] = thresholdOf(test);
        }
        this.columns[test] = column;
        for (let at = 0; at <= rank >> 3; at++)
          this.sets[test * SET_BYTES + at] = (2 << Math.min(7, rank - 8 * at)) - 1;
        if (this.#tests[test].missingLeft) this.#add(test, MISSING);
      }
      const steps = 32 - Math.clz32(rank + 1);
      while (this.thresholds.length < start + 2 ** steps) this.thresholds.push(Infinity);
      parts.push({ column, start, steps });
    }
    return (feature, { engine, from, to, bytes, stride, values, thresholds }) => {
      stage(engine, (feature as Extract<Feature, { kind: 'numeric' }>).values, from, to, values);
      for (const { column, start, steps } of parts) {
        const ranks = bytes.byteOffset + column * stride;
        engine.kernels.rankValues(values, to - from, thresholds + 8 * start, steps, ranks);
      }
    };
  }

  /** Each test has a bit, which is set for a row that goes the other way than 0 does. So only entries are read. */
  #entries(own: number[], firstColumn: number, width: number): Stager {
    const first = this.count;
    const count = Math.ceil(own.length / 8);
    this.count += count;
    const thresholds = Float64Array.from(own, (test) => this.#tests[test].threshold);
    // Each column's bits form a chain, which -1 ends.
    const [firstBits, nextBits] = [new Int32Array(width).fill(-1), new Int32Array(own.length)];
    for (const [bit, test] of own.entries()) {
      const column = this.#tests[test].column - firstColumn;
      nextBits[bit] = firstBits[column];
      firstBits[column] = bit;
      this.columns[test] = first + (bit >> 3);
      for (let at = 0; at < SET_BYTES; at++)
        this.sets[test * SET_BYTES + at] = WITH_BIT[bit & 7][at] ^ -Number(thresholds[bit] >= 0);
    }
    return (feature, { from, to, bytes, stride }) => {
      const { starts, columns, values } = feature as SparseFeature;
      for (let at = first * stride; at < (first + count) * stride; at += stride)
        bytes.fill(0, at, at + to - from);
      for (let row = from; row < to; row++) {
        for (let at = starts[row]; at < starts[row + 1]; at++) {
          for (let bit = firstBits[columns[at]]; bit >= 0; bit = nextBits[bit]) {
            if (values[at] <= thresholds[bit] === 0 <= thresholds[bit]) continue;
            bytes[(first + (bit >> 3)) * stride + row - from] |= 1 << (bit & 7);
          }
        }
      }
    };
  }
}
