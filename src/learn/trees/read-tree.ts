// Copies a grown tree out of the kernels' memory.
import type { Tree } from '../../model/fitted.js';
import type { FeatureBins } from './binning.js';
import { layout } from './layout.js';

export function nodeBytes(classes: number): number {
  return layout().NODE_CLASS_COUNTS + 8 * classes;
}

export interface TreeUnits {
  bins: FeatureBins[];
  /** Nodes at this depth become leaves. */
  maxDepth: number;
  /** When above 2, a leaf holds each class's share. */
  classes: number;
  /** Otherwise a leaf is `centre + scale * value`. */
  centre: number;
  scale: number;
}

export interface GrownTree {
  tree: Tree;
  /** The gain of each split. */
  gains: number[];
}

export function emptyTree(): Tree {
  return { feature: [], threshold: [], missingLeft: [], left: [], right: [], leftLevels: [], leaves: [] };
}

function goesLeft(memory: DataView, leftBins: number, bin: number): number {
  return (memory.getUint8(leftBins + (bin >> 3)) >> (bin & 7)) & 1;
}

function leftLevelsOf(memory: DataView, leftBins: number, levels: number): number[] {
  const left: number[] = [];
  for (let level = 0; level < levels; level++) if (goesLeft(memory, leftBins, level)) left.push(level);
  return left;
}

function pushShares(memory: DataView, words: number, classes: number, leaves: number[]): void {
  const weightOf = (k: number): number =>
    memory.getUint32(words + 8 * k, true) + 2 ** 32 * memory.getUint32(words + 8 * k + 4, true);
  let total = 0;
  for (let k = 0; k < classes; k++) total += weightOf(k);
  for (let k = 0; k < classes; k++) leaves.push(weightOf(k) / total);
}

/** Splits are numbered level by level, whichever order threads grew them in. */
export function readTree(memory: DataView, root: number, units: TreeUnits): GrownTree {
  const { bins, maxDepth, classes, centre, scale } = units;
  const at = layout();
  const covers: number[] = [];
  const tree = emptyTree();
  tree.covers = covers;
  const gains: number[] = [];
  const splits: number[] = [];
  const depths: number[] = [];
  const visit = (node: number, depth: number): number => {
    if (depth < maxDepth && memory.getInt32(node + at.NODE_FEATURE, true) >= 0) {
      depths.push(depth);
      return splits.push(node) - 1;
    }
    if (classes > 2) pushShares(memory, node + at.NODE_CLASS_COUNTS, classes, tree.leaves);
    else tree.leaves.push(centre + scale * memory.getFloat64(node + at.NODE_VALUE, true));
    return ~(covers.push(memory.getFloat64(node + at.NODE_COVER, true)) - 1);
  };

  visit(root >>> 0, 0);
  for (let split = 0; split < splits.length; split++) {
    const node = splits[split];
    const feature = memory.getInt32(node + at.NODE_FEATURE, true);
    const { count, thresholds } = bins[feature];
    const bin = memory.getInt32(node + at.NODE_BIN, true);
    const left = memory.getUint32(node + at.NODE_LEFT, true);
    const leftBins = node + at.NODE_LEFT_BINS;
    if (!thresholds) tree.threshold.push(tree.leftLevels.push(leftLevelsOf(memory, leftBins, count)) - 1);
    // A split after the last bin parts the missing values from all others.
    else tree.threshold.push(bin < thresholds.length ? thresholds[bin] : Number.MAX_VALUE);
    tree.feature.push(feature);
    tree.missingLeft.push(goesLeft(memory, leftBins, count));
    tree.left.push(visit(left, depths[split] + 1));
    tree.right.push(visit(left + nodeBytes(classes), depths[split] + 1));
    gains.push(memory.getFloat64(node + at.NODE_GAIN, true));
  }
  return { tree, gains };
}
