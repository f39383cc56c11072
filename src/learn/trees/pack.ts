// Lays trees out as the records that kernels/trees/score.ts walks. Places here count 32-bit words.
import type { Tree } from '../../model/fitted.js';
import type { Feature } from '../../model/matrix.js';
import { featuresOfColumns } from './columns.js';
import { layout } from './layout.js';
import { SparseTests, WORD_BITS } from './sparse-tests.js';

const SIGN_BIT = 1 << 31;

/** How the trees read one feature. */
export interface UsedFeature {
  /** The columns in which it is staged, and where the runs of each start in a tile. */
  staged: number[];
  runs: number[];
  firstColumn: number;
  tests?: SparseTests;
}

/** Such a split has more masks, which take the room of a second node. */
const hasManyLevels = (feature: Feature): boolean => feature.kind === 'categorical' && feature.levels >= 64;

/** The trees' records come first, then each tree's nodes and leaf values. */
export class PackedTrees {
  readonly words: Int32Array;
  /** By the feature's index. */
  readonly used: (UsedFeature | undefined)[];
  /** The kernel's `levels` of each staged column. */
  readonly kinds: number[] = [];
  tileBytes = 0;
  readonly #at = layout();
  readonly #nodeWords = this.#at.PACKED_NODE_BYTES / 4;
  readonly #doubles: Float64Array;
  readonly #features: Feature[];
  readonly #owners: Int32Array;
  readonly #base: number;
  #taken: number;

  /** The words must be copied to address `base`. Only the features' kinds and sizes are read. */
  constructor(trees: Tree[], outputs: number, features: Feature[], base: number) {
    this.#features = features;
    this.#owners = featuresOfColumns(features);
    this.used = features.map(() => undefined);
    this.#base = base;
    this.#taken = this.#wholeNodes((trees.length * this.#at.PACKED_TREE_BYTES) / 4);
    this.words = new Int32Array(trees.reduce((words, tree) => words + this.#wordsOf(tree), this.#taken));
    this.#doubles = new Float64Array(this.words.buffer);
    for (const [index, tree] of trees.entries()) this.#addTree(tree, index, outputs);
  }

  /** Keeps every node within one cache line. */
  #wholeNodes(words: number): number {
    return this.#nodeWords * Math.ceil(words / this.#nodeWords);
  }

  #largeSplits(tree: Tree): number {
    return tree.feature.filter((column) => hasManyLevels(this.#features[this.#owners[column]])).length;
  }

  #wordsOf(tree: Tree): number {
    const nodes = 2 * tree.feature.length + 1 + this.#largeSplits(tree);
    return nodes * this.#nodeWords + this.#wholeNodes(2 * tree.leaves.length);
  }

  /** Children are written before their parents, which can then point to them. */
  #addTree(tree: Tree, index: number, outputs: number): void {
    const splits = tree.feature.length;
    const valuesPerLeaf = tree.output === undefined ? outputs : 1;
    const values = this.#take(this.#wholeNodes(2 * tree.leaves.length));
    this.#doubles.set(tree.leaves, values / 2);
    // Both are indexed by a child's number plus `origin`, as leaves' numbers are negative.
    const origin = splits + 1;
    const addresses = new Array<number>(origin + splits);
    const heights = new Array<number>(origin + splits).fill(0);
    for (let leaf = 0; leaf <= splits; leaf++) {
      addresses[origin + ~leaf] = this.#addLeaf(values + 2 * leaf * valuesPerLeaf);
    }
    for (let split = splits - 1; split >= 0; split--) {
      const left = origin + tree.left[split];
      const right = origin + tree.right[split];
      const first = this.#taken;
      this.#addSplit(tree, split, addresses[left], addresses[right]);
      addresses[origin + split] = this.#addressOf(first);
      heights[origin + split] = 1 + Math.max(heights[left], heights[right]);
    }
    const root = origin + (splits > 0 ? 0 : ~0);
    const record = [addresses[root], heights[root], tree.output ?? 0, valuesPerLeaf, this.#largeSplits(tree)];
    this.words.set(record, (index * this.#at.PACKED_TREE_BYTES) / 4);
  }

  #take(words: number): number {
    this.#taken += words;
    return this.#taken - words;
  }

  #addressOf(word: number): number {
    return this.#base + 4 * word;
  }

  /** Where the runs of a feature's staged column start. It is added when first asked for. */
  #runOf(used: UsedFeature, column: number, kind: number, runs: number): number {
    if (column === used.runs.length) {
      used.staged.push(this.kinds.push(kind) - 1);
      used.runs.push(this.tileBytes);
      this.tileBytes += runs * this.#at.SCORE_RUN_BYTES;
    }
    return used.runs[column];
  }

  #addNode(run: number, above: number, otherwise: number): number {
    const node = this.#take(this.#nodeWords);
    this.words[node + (this.#at.PACKED_RUN >> 2)] = run;
    this.words[node + (this.#at.PACKED_ABOVE >> 2)] = above;
    this.words[node + (this.#at.PACKED_OTHERWISE >> 2)] = otherwise;
    return node;
  }

  #addLeaf(values: number): number {
    const itself = this.#addressOf(this.#taken);
    this.words[this.#addNode(0, itself, itself) + (this.#at.PACKED_LEAF_VALUES >> 2)] =
      this.#addressOf(values);
    return itself;
  }

  #setMaskBit(node: number, bit: number): void {
    this.words[node + (this.#at.PACKED_MASK >> 2) + (bit >> 5)] |= 1 << (bit & 31);
  }

  #addSplit(tree: Tree, split: number, left: number, right: number): void {
    const index = this.#owners[tree.feature[split]];
    const feature = this.#features[index];
    const threshold = tree.threshold[split];
    this.used[index] ??= { staged: [], runs: [], firstColumn: this.#owners.indexOf(index) };
    const used = this.used[index];
    if (feature.kind === 'numeric') {
      const run = this.#runOf(used, 0, 0, 2) + (tree.missingLeft[split] ? 0 : this.#at.SCORE_RUN_BYTES);
      this.#setThreshold(this.#addNode(run, right, left), threshold);
    } else if (feature.kind === 'sparse') {
      used.tests ??= new SparseTests(feature.width);
      const bit = used.tests.bitOf(tree.feature[split] - used.firstColumn, threshold);
      const run = this.#runOf(used, Math.floor(bit / WORD_BITS), this.#at.SCORE_WORDS, 1);
      this.#setMaskBit(
        threshold >= 0 ? this.#addNode(run, right, left) : this.#addNode(run, left, right),
        bit % WORD_BITS,
      );
    } else {
      const isLarge = hasManyLevels(feature);
      const run = this.#runOf(used, 0, feature.levels, 1);
      const node = this.#addNode(isLarge ? run + this.#at.SCORE_MASK_CHOICE : run, left, right);
      if (isLarge) this.#take(this.#nodeWords);
      const skipped = isLarge ? this.#at.SCORE_FIRST_LEVEL_BIT : 0;
      const add = (bit: number): void =>
        this.#setMaskBit(node, bit + skipped * (1 + Math.floor(bit / (WORD_BITS - skipped))));
      if (tree.missingLeft[split]) add(0);
      for (const level of tree.leftLevels[threshold]) if (level < feature.levels) add(level + 1);
    }
  }

  #setThreshold(node: number, threshold: number): void {
    const { words } = this;
    const mask = node + (this.#at.PACKED_MASK >> 2);
    const low = node + (this.#at.PACKED_THRESHOLD >> 2);
    words[mask] = words[mask + 1] = -1;
    // The kernel's `sortKey`. Adding 0 turns -0 into 0.
    this.#doubles[low / 2] = threshold + 0;
    const sign = words[low + 1] >> 31;
    words[low] ^= sign;
    words[low + 1] ^= sign | SIGN_BIT;
  }
}
