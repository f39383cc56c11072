// Copies a grown tree out of the kernels' memory. Offsets are those of `Node` in kernels/trees/node.ts.
import type { Tree } from '../../model/fitted.js';
import type { FeatureBins } from './binning.js';

const FEATURE = 0;
const BIN = 4;
const LEFT = 8;
const COUNT = 12;
const VALUE = 16;
const GAIN = 24;
const LEFT_BINS = 56;
const CLASS_COUNTS = 88;

export function nodeBytes(classes: number): number {
  return CLASS_COUNTS + 8 * classes;
}

export interface TreeUnits {
  bins: FeatureBins[];
  /** Nodes at this depth become leaves. */
  maxDepth: number;
  /** When above 0, leaves are class shares: of class 1 alone if there are two. */
  classes: number;
  /** Otherwise a leaf is `centre + scale * value`. */
  centre: number;
  scale: number;
}

export interface GrownTree {
  tree: Tree;
  /** The gain of each feature's splits. */
  gains: Float64Array;
}

export function emptyTree(): Tree {
  return { feature: [], threshold: [], missingLeft: [], left: [], right: [], leftLevels: [], leaves: [] };
}

function goesLeft(memory: DataView, node: number, bin: number): number {
  return (memory.getUint8(node + LEFT_BINS + (bin >> 3)) >> (bin & 7)) & 1;
}

function leftLevelsOf(memory: DataView, node: number, levels: number): number[] {
  const left: number[] = [];
  for (let level = 0; level < levels; level++) if (goesLeft(memory, node, level)) left.push(level);
  return left;
}

function pushLeaf(
  memory: DataView,
  node: number,
  { classes, centre, scale }: TreeUnits,
  leaves: number[],
): void {
  if (classes === 0) leaves.push(centre + scale * memory.getFloat64(node + VALUE, true));
  const rows = memory.getInt32(node + COUNT, true);
  for (let k = classes === 2 ? 1 : 0; k < classes; k++) {
    leaves.push(memory.getInt32(node + CLASS_COUNTS + 8 * k, true) / rows);
  }
}

/** Splits are numbered level by level, whichever order threads grew them in. */
export function readTree(memory: DataView, root: number, reading: TreeUnits): GrownTree {
  const tree = emptyTree();
  const gains = new Float64Array(reading.bins.length);
  const splits: number[] = [];
  const depths: number[] = [];
  let leaves = 0;
  const visit = (node: number, depth: number): number => {
    if (depth < reading.maxDepth && memory.getInt32(node + FEATURE, true) >= 0) {
      depths.push(depth);
      return splits.push(node) - 1;
    }
    pushLeaf(memory, node, reading, tree.leaves);
    return ~leaves++;
  };

  visit(root >>> 0, 0);
  for (let split = 0; split < splits.length; split++) {
    const node = splits[split];
    const feature = memory.getInt32(node + FEATURE, true);
    const { count, thresholds } = reading.bins[feature];
    const bin = memory.getInt32(node + BIN, true);
    const left = memory.getUint32(node + LEFT, true);
    if (!thresholds) tree.threshold.push(tree.leftLevels.push(leftLevelsOf(memory, node, count)) - 1);
    // A split after the last bin parts the missing values from all others.
    else tree.threshold.push(bin < thresholds.length ? thresholds[bin] : Number.MAX_VALUE);
    tree.feature.push(feature);
    tree.missingLeft.push(goesLeft(memory, node, count));
    tree.left.push(visit(left, depths[split] + 1));
    tree.right.push(visit(left + nodeBytes(reading.classes), depths[split] + 1));
    gains[feature] += memory.getFloat64(node + GAIN, true);
  }
  return { tree, gains };
}

/** The shares of the gains' sum, or zeros where there is no gain. */
export function sharesOf(gains: Float64Array[], features: number): Float64Array {
  const sums = new Float64Array(features);
  for (const part of gains)
    for (let feature = 0; feature < features; feature++) sums[feature] += part[feature];
  const total = sums.reduce((sum, gain) => sum + gain, 0);
  return total > 0 ? sums.map((gain) => gain / total) : sums;
}
