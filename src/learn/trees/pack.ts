// Lays trees out as the records of kernels/trees/score.ts, whose fields are words of 32 bits.
import type { Tree } from '../../model/fitted.js';
import type { Feature } from '../../model/matrix.js';
import { SplitTests } from '../../model/split-tests.js';
import { ByteColumns, SET_BYTES } from './byte-columns.js';
import { layout } from './layout.js';
import { rowsPerBatch } from './staging.js';

/** The words of each kind of record. */
const WORDS = { ensemble: 5, tree: 5, split: 3, test: 1 + SET_BYTES / 4 };
/** Keeps the columns of one row from falling into the same set of the processor's cache. */
const COLUMN_GAP = 64;

export class PackedTrees {
  readonly words: Int32Array;
  readonly columns: ByteColumns;
  readonly batchRows: number;
  /** The distance between staged columns. */
  readonly stride: number;
  /** The memory that a thread needs. */
  readonly tileBytes: number;
  readonly #base: number;
  readonly #doubles: Float64Array;
  readonly #firstTest: number;
  readonly #topTests: number[] = [];
  /** For each test, 1 more than its index among those. */
  readonly #topNumbers: Int32Array;
  #taken: number;

  /** The words must be copied to address `base`. Only the features' kinds and widths are read. */
  constructor(trees: Tree[], outputs: number, features: Feature[], base: number) {
    const tests = new SplitTests(features);
    const numbers = trees.map((tree) => tests.of(tree));
    const { length } = tests.all;
    this.columns = new ByteColumns(tests.all, features);
    this.batchRows = rowsPerBatch(this.columns.count / 8 + outputs);
    this.stride = this.batchRows + COLUMN_GAP;
    this.#base = base;
    this.#topNumbers = new Int32Array(length);
    this.#firstTest = WORDS.ensemble + trees.length * WORDS.tree;
    this.#taken = this.#firstTest + length * WORDS.test;
    const mostWords = trees.reduce(
      (sum, { feature, leaves }) =>
        sum +
        WORDS.split * feature.length +
        2 * leaves.length +
        1 +
        2 ** Math.min(feature.length, layout().SCORE_TOP_LEVELS),
      this.#taken + length,
    );
    this.#doubles = new Float64Array(Math.ceil(mostWords / 2));
    this.words = new Int32Array(this.#doubles.buffer);

    const sets = new Int32Array(this.columns.sets.buffer);
    for (let test = 0, from = 0, to = this.#firstTest; test < length; test++) {
      this.words[to++] = this.columns.columns[test] * this.stride;
      for (let word = 1; word < WORDS.test; word++) this.words[to++] = sets[from++];
    }
    for (const [index, tree] of trees.entries())
      this.words.set(this.#addTree(tree, numbers[index], outputs), WORDS.ensemble + index * WORDS.tree);
    const topTests = this.#topTests.map((test) => this.#addressOfTest(test));
    this.words.set(topTests, this.#taken);
    this.words.set([
      outputs,
      base + 4 * WORDS.ensemble,
      trees.length,
      base + 4 * this.#taken,
      topTests.length,
    ]);
    this.words = this.words.subarray(0, this.#taken + topTests.length);
    this.tileBytes = layout().SCORE_ANSWERS + topTests.length * layout().SCORE_MASK_BYTES;
  }

  #addressOfTest(test: number): number {
    return this.#base + 4 * (this.#firstTest + test * WORDS.test);
  }

  #addSplit(first: number, second: number, third: number): void {
    this.words[this.#taken++] = first;
    this.words[this.#taken++] = second;
    this.words[this.#taken++] = third;
  }

  /** Returns the tree's own record. `tests` has the number of each split's. */
  #addTree({ left, right, leaves, output }: Tree, tests: number[], outputs: number): number[] {
    const { SCORE_TOP_LEVELS, SCORE_MASK_BYTES } = layout();
    const valuesPerLeaf = output === undefined ? outputs : 1;
    const firstValue = Math.ceil(this.#taken / 2);
    this.#doubles.set(leaves, firstValue);
    this.#taken = 2 * (firstValue + leaves.length);

    const placeOf = (node: number): number => {
      if (node < 0) return this.#base + 8 * (firstValue + ~node * valuesPerLeaf);
      const [onLeft, onRight] = [placeOf(left[node]), placeOf(right[node])];
      this.#addSplit(this.#addressOfTest(tests[node]), onRight, onLeft);
      return this.#base + 4 * (this.#taken - WORDS.split) + 1;
    };
    // The sides taken to each node just below the top, and the node.
    const exits: number[] = [];
    /** Returns the number of levels that the top has there. */
    const addTop = (node: number, level: number, sides: number, reached: number): number => {
      if (node < 0 || level === SCORE_TOP_LEVELS) {
        exits.push(sides, node);
        return level;
      }
      this.#topNumbers[tests[node]] ||= this.#topTests.push(tests[node]);
      const answer = this.#topNumbers[tests[node]] - 1;
      this.#addSplit(answer * SCORE_MASK_BYTES, reached * SCORE_MASK_BYTES, level * SCORE_MASK_BYTES);
      return Math.max(
        addTop(left[node], level + 1, sides, reached + 1),
        addTop(right[node], level + 1, sides | (1 << level), reached),
      );
    };
    const topSplits = this.#base + 4 * this.#taken;
    const levels = addTop(tests.length > 0 ? 0 : ~0, 0, 0, 0);
    const firstExit = this.#taken;
    const isDeep = exits.length / 2 <= tests.length;
    this.#taken += 2 ** levels;
    for (let at = 0; at < exits.length; at += 2) this.words[firstExit + exits[at]] = placeOf(exits[at + 1]);
    return [topSplits, this.#base + 4 * firstExit, Number(isDeep), output ?? 0, valuesPerLeaf];
  }
}
