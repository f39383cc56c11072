// Each test of an ensemble is answered once for a row, and rows that answer all of a branch's alike are explained together.
import { UNSEEN } from '../matrix.js';
import type { SplitTest } from '../split-tests.js';

/** Returns what writes 1 for each test at which a row goes left, `stride` apart. `values` are as in a `TreeRow`. */
export function answerer(
  tests: SplitTest[],
): (values: Float64Array, into: Uint8Array, first: number, stride: number) => void {
  const columns = Int32Array.from(tests, ({ column }) => column);
  const thresholds = Float64Array.from(tests, ({ threshold }) => threshold);
  const missingLeft = Uint8Array.from(tests, (test) => test.missingLeft);
  const leftCodes = tests.map(
    ({ levels, missingLeft }) => levels && new Set(missingLeft ? [...levels, UNSEEN] : levels),
  );
  return (values, into, first, stride) => {
    for (let test = 0, at = first; test < columns.length; test++, at += stride) {
      const value = values[columns[test]];
      const codes = leftCodes[test];
      if (codes) into[at] = +codes.has(value | 0);
      else into[at] = Number.isNaN(value) ? missingLeft[test] : +(value <= thresholds[test]);
    }
  };
}

/** Sorts a slab's rows into groups that answer some tests alike. */
export class Groups {
  /** Each row's group. */
  readonly of: Int32Array;
  /** Each group's first row. */
  readonly firsts: Int32Array;
  /** A row's answers are the bits of its key. Each half of it is a byte, so one word serves four rows. */
  private readonly halves: Int32Array[];
  private readonly bytes: Uint8Array[];
  /** One more than the group. */
  private readonly groupOfKey = new Uint16Array(2 ** 16);
  private readonly words: Int32Array;

  /** `answers` has `stride` rows for each test, and that is a multiple of 4. */
  constructor(answers: Uint8Array, stride: number) {
    [this.of, this.firsts] = [new Int32Array(stride), new Int32Array(stride)];
    this.words = new Int32Array(answers.buffer);
    this.halves = [0, 1].map(() => new Int32Array(stride / 4));
    this.bytes = this.halves.map(({ buffer }) => new Uint8Array(buffer));
  }

  /** Returns the number of groups. A row whose scale is 0 may join any. */
  sort(tests: number[], scales: Float64Array): number {
    const { of, firsts, groupOfKey } = this;
    const [low, high] = this.bytes;
    const isKeyed = tests.length <= 16;
    for (const half of this.halves) half.fill(0);
    for (let bit = 0; isKeyed && bit < tests.length; bit += 4) this.addBits(tests, bit);
    let count = 0;
    for (let row = 0; row < scales.length; row++) {
      const key = isKeyed ? low[row] | (high[row] << 8) : row;
      let group = groupOfKey[key];
      if (group === 0 && scales[row] !== 0) {
        firsts[count++] = row;
        groupOfKey[key] = group = count;
      }
      of[row] = group && group - 1;
    }
    for (const row of firsts.subarray(0, count)) groupOfKey[isKeyed ? low[row] | (high[row] << 8) : row] = 0;
    return count;
  }

  /** Adds four tests' answers to the keys. Past the last test, that one is repeated. */
  private addBits(tests: number[], bit: number): void {
    const { words } = this;
    const half = this.halves[bit >> 3];
    const startOf = (more: number): number => tests[Math.min(bit + more, tests.length - 1)] * half.length;
    const [a, b, c, d, shift] = [startOf(0), startOf(1), startOf(2), startOf(3), bit & 7];
    for (let at = 0; at < half.length; at++)
      half[at] |=
        (words[a + at] | (words[b + at] << 1) | (words[c + at] << 2) | (words[d + at] << 3)) << shift;
  }
}
