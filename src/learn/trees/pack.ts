// Lays trees out as the records that kernels/trees/score.ts walks. Offsets here count 32-bit words.

import type { Tree } from '../../model/fitted.js';
import type { CategoricalFeature, Feature } from '../../model/matrix.js';

export const TILE_ROWS = 512;
export const TREE_BYTES = 16;
const RUN_BYTES = TILE_ROWS * 8 + 64;

const MASK = 0;
const THRESHOLD = 2;
const RUN = 4;
const OTHERWISE = 5;
const ABOVE = 6;
const LEAF_VALUES = 7;
const NODE_WORDS = 8;
const SIGN_BIT = 1 << 31;

/** The trees' records come first, then each tree's nodes and leaf values. */
export interface PackedTrees {
  bytes: Uint8Array;
  /** The features that the trees use, in the order of the kernel's columns. */
  columns: number[];
  tileBytes: number;
}

/** A node tests 64 levels, so a split on more is a chain of nodes. */
const nodesPerSplit = (feature: Feature): number =>
  feature.kind === 'numeric' ? 1 : ((feature as CategoricalFeature).levels >> 6) + 1;

/** Keeps every node within one cache line. */
const wholeNodes = (words: number): number => NODE_WORDS * Math.ceil(words / NODE_WORDS);

function wordsOf(tree: Tree, features: Feature[]): number {
  let nodes = tree.feature.length + 1;
  for (let split = 0; split < tree.feature.length; split++)
    nodes += nodesPerSplit(features[tree.feature[split]]);
  return nodes * NODE_WORDS + wholeNodes(2 * tree.leaves.length);
}

class Packer {
  readonly words: Int32Array;
  readonly columns: number[] = [];
  tileBytes = 0;
  readonly #doubles: Float64Array;
  readonly #features: Feature[];
  /** Where each used feature's first run starts in a tile. */
  readonly #runs: Int32Array;
  readonly #base: number;
  #used: number;

  constructor(trees: Tree[], features: Feature[], base: number) {
    this.#used = wholeNodes((trees.length * TREE_BYTES) / 4);
    this.words = new Int32Array(trees.reduce((words, tree) => words + wordsOf(tree, features), this.#used));
    this.#doubles = new Float64Array(this.words.buffer);
    this.#features = features;
    this.#runs = new Int32Array(features.length).fill(-1);
    this.#base = base;
  }

  /** Children are written before their parents, which can then point to them. */
  addTree(tree: Tree, index: number, outputs: number): void {
    const splits = tree.feature.length;
    const valuesPerLeaf = tree.output === undefined ? outputs : 1;
    const values = this.#take(wholeNodes(2 * tree.leaves.length));
    this.#doubles.set(tree.leaves, values / 2);
    // Both are indexed by a child's number plus `origin`, as leaves' numbers are negative.
    const origin = splits + 1;
    const addresses = new Uint32Array(origin + splits);
    const heights = new Int32Array(origin + splits);
    for (let leaf = 0; leaf <= splits; leaf++) {
      addresses[origin + ~leaf] = this.#addLeaf(values + 2 * leaf * valuesPerLeaf);
    }
    for (let split = splits - 1; split >= 0; split--) {
      const left = origin + tree.left[split];
      const right = origin + tree.right[split];
      const feature = this.#features[tree.feature[split]];
      addresses[origin + split] =
        feature.kind === 'numeric'
          ? this.#addThreshold(tree, split, addresses[left], addresses[right])
          : this.#addLevelSet(
              tree,
              split,
              (feature as CategoricalFeature).levels,
              addresses[left],
              addresses[right],
            );
      heights[origin + split] = nodesPerSplit(feature) + Math.max(heights[left], heights[right]);
    }
    const root = origin + (splits > 0 ? 0 : ~0);
    this.words.set(
      [addresses[root], heights[root], tree.output ?? 0, valuesPerLeaf],
      (index * TREE_BYTES) / 4,
    );
  }

  #take(words: number): number {
    this.#used += words;
    return this.#used - words;
  }

  #addressOf(word: number): number {
    return this.#base + 4 * word;
  }

  #runOf(index: number): number {
    if (this.#runs[index] < 0) {
      const feature = this.#features[index];
      this.columns.push(index);
      this.#runs[index] = this.tileBytes;
      this.tileBytes += RUN_BYTES * (feature.kind === 'numeric' ? 2 : nodesPerSplit(feature));
    }
    return this.#runs[index];
  }

  #addNode(run: number, above: number, otherwise: number): number {
    const node = this.#take(NODE_WORDS);
    this.words[node + RUN] = run;
    this.words[node + ABOVE] = above;
    this.words[node + OTHERWISE] = otherwise;
    return node;
  }

  #addLeaf(values: number): number {
    const itself = this.#addressOf(this.#used);
    this.words[this.#addNode(0, itself, itself) + LEAF_VALUES] = this.#addressOf(values);
    return itself;
  }

  #addThreshold(tree: Tree, split: number, left: number, right: number): number {
    const { words } = this;
    const run = this.#runOf(tree.feature[split]) + (tree.missingLeft[split] ? 0 : RUN_BYTES);
    const node = this.#addNode(run, right, left);
    words[node + MASK] = words[node + MASK + 1] = -1;
    // The kernel's `sortKey`. Adding 0 turns -0 into 0.
    this.#doubles[(node + THRESHOLD) / 2] = tree.threshold[split] + 0;
    const sign = words[node + THRESHOLD + 1] >> 31;
    words[node + THRESHOLD] ^= sign;
    words[node + THRESHOLD + 1] ^= sign | SIGN_BIT;
    return this.#addressOf(node);
  }

  #addLevelSet(tree: Tree, split: number, levels: number, left: number, right: number): number {
    const run = this.#runOf(tree.feature[split]);
    const first = this.#used;
    const masks = first + MASK;
    const count = (levels >> 6) + 1;
    for (let word = 0; word < count; word++) {
      const otherwise = word + 1 < count ? this.#addressOf(this.#used + NODE_WORDS) : right;
      this.#addNode(run + word * RUN_BYTES, left, otherwise);
    }
    this.words[masks] = tree.missingLeft[split];
    const leftLevels = tree.leftLevels[tree.threshold[split]];
    for (let i = 0; i < leftLevels.length; i++) {
      const bit = leftLevels[i] + 1;
      if (bit <= levels) this.words[masks + (bit >> 6) * NODE_WORDS + ((bit >> 5) & 1)] |= 1 << (bit & 31);
    }
    return this.#addressOf(first);
  }
}

/** The bytes must be copied to address `base`. Only the features' kinds and numbers of levels are read. */
export function packTrees(trees: Tree[], outputs: number, features: Feature[], base: number): PackedTrees {
  const packer = new Packer(trees, features, base);
  for (const [index, tree] of trees.entries()) packer.addTree(tree, index, outputs);
  return { bytes: new Uint8Array(packer.words.buffer), columns: packer.columns, tileBytes: packer.tileBytes };
}
