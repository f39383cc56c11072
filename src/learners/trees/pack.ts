// Lays trees out as the records that kernels/trees/score.ts walks.
import type { Feature } from '../../features/matrix.js';
import type { Tree } from '../fitted.js';

export const TILE_ROWS = 256;
export const TILE_RUN_BYTES = TILE_ROWS * 8 + 64;
export const TREE_BYTES = 20;
const NODE_BYTES = 24;

/** Trees' records come first, then each tree's nodes, leaves and level sets. */
export interface PackedTrees {
  bytes: Uint8Array;
  /** The features that the trees use, in the order of the kernel's columns. */
  columns: number[];
}

const levelSetBytes = (levels: number): number => 8 * ((levels >> 6) + 1);
const roundUp = (bytes: number): number => 8 * Math.ceil(bytes / 8);

function bytesOf(tree: Tree, features: Feature[]): number {
  let bytes = (2 * tree.feature.length + 1) * NODE_BYTES + 8 * tree.leaves.length;
  for (const index of tree.feature) {
    const feature = features[index];
    if (feature.kind === 'categorical') bytes += levelSetBytes(feature.levels);
  }
  return bytes;
}

class Packer {
  readonly bytes: Uint8Array;
  readonly columns: number[] = [];
  readonly #view: DataView;
  readonly #features: Feature[];
  readonly #columnOf: Int32Array;
  readonly #base: number;
  #used: number;

  constructor(trees: Tree[], features: Feature[], base: number) {
    this.#used = roundUp(trees.length * TREE_BYTES);
    this.bytes = new Uint8Array(trees.reduce((bytes, tree) => bytes + bytesOf(tree, features), this.#used));
    this.#view = new DataView(this.bytes.buffer);
    this.#features = features;
    this.#columnOf = new Int32Array(features.length).fill(-1);
    this.#base = base;
  }

  /** The children of split `i` are nodes `2i + 1` and `2i + 2`. */
  addTree(tree: Tree, index: number, outputs: number): void {
    const splits = tree.feature.length;
    const leafBytes = 8 * (tree.output === undefined ? outputs : 1);
    const root = this.#take((2 * splits + 1) * NODE_BYTES);
    const leaves = this.#take(8 * tree.leaves.length);
    const treeEnd = this.#used;
    new Float64Array(this.bytes.buffer, leaves, tree.leaves.length).set(tree.leaves);

    const nodeOf = new Uint32Array(splits).fill(root);
    const depthOf = new Int32Array(splits);
    let depth = 0;
    if (splits === 0) this.#writeNode(root, Infinity, 0, root, leaves, 0);
    for (let split = 0; split < splits; split++) {
      const left = root + (2 * split + 1) * NODE_BYTES;
      this.#writeSplit(nodeOf[split], tree, split, left);
      depth = Math.max(depth, depthOf[split] + 1);
      for (let side = 0; side < 2; side++) {
        const child = side === 0 ? tree.left[split] : tree.right[split];
        const node = left + side * NODE_BYTES;
        if (child < 0) this.#writeNode(node, Infinity, 0, node, leaves + ~child * leafBytes, 0);
        else {
          nodeOf[child] = node;
          depthOf[child] = depthOf[split] + 1;
        }
      }
    }
    const record = [this.#base + root, depth, tree.output ?? 0, leafBytes / 8, Number(this.#used > treeEnd)];
    new Uint32Array(this.bytes.buffer, index * TREE_BYTES, record.length).set(record);
  }

  #take(bytes: number): number {
    this.#used += bytes;
    return this.#used - bytes;
  }

  #writeSplit(node: number, tree: Tree, split: number, left: number): void {
    const index = tree.feature[split];
    const feature = this.#features[index];
    if (this.#columnOf[index] < 0) this.#columnOf[index] = this.columns.push(index) - 1;
    const run = 2 * this.#columnOf[index] * TILE_RUN_BYTES;
    if (feature.kind === 'numeric') {
      this.#writeNode(
        node,
        tree.threshold[split],
        tree.missingLeft[split] ? run : run + TILE_RUN_BYTES,
        left,
        0,
        0,
      );
      return;
    }
    // Bit 0 is for an unseen level. All go right until cleared.
    const set = this.#take(levelSetBytes(feature.levels));
    for (let at = set; at < this.#used; at++) this.bytes[at] = 0xff;
    if (tree.missingLeft[split]) this.bytes[set] &= ~1;
    for (const level of tree.leftLevels[tree.threshold[split]]) {
      if (level < feature.levels) this.bytes[set + ((level + 1) >> 3)] &= ~(1 << ((level + 1) & 7));
    }
    this.#writeNode(node, Infinity, run, left, set, -1);
  }

  #writeNode(
    node: number,
    threshold: number,
    run: number,
    left: number,
    data: number,
    codeMask: number,
  ): void {
    this.#view.setFloat64(node, threshold, true);
    this.#view.setUint32(node + 8, run, true);
    this.#view.setUint32(node + 12, this.#base + left, true);
    this.#view.setUint32(node + 16, this.#base + data, true);
    this.#view.setInt32(node + 20, codeMask, true);
  }
}

/** The bytes must be copied to address `base`. Only the features' kinds and numbers of levels are read. */
export function packTrees(trees: Tree[], outputs: number, features: Feature[], base: number): PackedTrees {
  const packer = new Packer(trees, features, base);
  for (const [index, tree] of trees.entries()) packer.addTree(tree, index, outputs);
  return { bytes: packer.bytes, columns: packer.columns };
}
