// Each test of an ensemble is answered once for a row, and rows that answer all of a branch's alike are explained together.
import { UNSEEN } from '../matrix.js';
import type { SplitTest } from '../split-tests.js';
import type { TreeRow } from '../trees.js';

/** Writes 1 for each row that goes left. */
function answerTest(
  { threshold, missingLeft, levels }: SplitTest,
  values: Float64Array,
  into: Uint8Array,
): void {
  if (!levels) {
    for (let row = 0; row < values.length; row++)
      into[row] = +(values[row] <= threshold) | (+Number.isNaN(values[row]) & missingLeft);
    return;
  }
  const isLeft = new Uint8Array(Math.max(0, ...levels) + 3);
  for (const level of missingLeft ? [UNSEEN, ...levels] : levels) isLeft[level - UNSEEN] = 1;
  for (let row = 0; row < values.length; row++)
    into[row] = isLeft[Math.min((values[row] | 0) - UNSEEN, isLeft.length - 1)];
}

/** Answers each test for some rows, test after test, `stride` apart. */
export function answerTests(
  tests: SplitTest[],
  rows: number,
  rowAt: (row: number) => TreeRow,
  into: Uint8Array,
  stride: number,
): void {
  const columns = [...new Set(tests.map(({ column }) => column))];
  // At a power of 2, a row's values would all fall into one set of the processor's cache.
  const apart = rows + 8;
  const values = new Float64Array(columns.length * apart);
  for (let row = 0; row < rows; row++) {
    const own = rowAt(row).values;
    for (let at = 0; at < columns.length; at++) values[at * apart + row] = own[columns[at]];
  }
  const byColumn = new Map(
    columns.map((column, at) => [column, values.subarray(at * apart, at * apart + rows)]),
  );
  for (const [at, test] of tests.entries())
    answerTest(test, byColumn.get(test.column) as Float64Array, into.subarray(at * stride));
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
