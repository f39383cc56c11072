// The search for one node's split, whichever grower supplies the histograms:
// `beginSearch`, then `tryFeature` for each feature that `drawFeatures` gives, then `endSearch`.
import { mix } from '../../common/mix';
import { get, set } from '../base/arena';
import { Cells, currentFit, isCategorical } from '../base/fit';
import { LEAF, Node, setTotals, takeChildren } from '../base/node';
import { drawItems } from '../base/random';
import { Workspace } from '../base/workspace';
import { featureCells } from '../grow/histogram';
import { largestClass, tryClassLevelSets, tryClassThresholds } from './class-splits';
import { breakEvenScore, sumGain, tryLevelSets, tryThresholds } from './sum-splits';

export function maySplit(node: Node): bool {
  const fit = currentFit();
  if (node.depth >= fit.maxDepth || node.count >> 1 < fit.minRows) return false;
  return fit.cells !== Cells.Classes || get<i64>(node.classCounts, largestClass(node)) < i64(node.count);
}

export function beginSearch(space: Workspace, node: Node): void {
  const fit = currentFit();
  space.bestScore = fit.cells === Cells.Classes ? 0 : breakEvenScore(node);
  for (let i = 0; i < fit.treeFeatureCount; i++) {
    set<i32>(space.nodeFeatures, i, get<i32>(fit.treeFeatures, i));
  }
}

/**
 * Draws the next features into `space.nodeFeatures`, after the `tried` ones, and returns where they end.
 * A node draws again only while nothing splits it: Spark would give up, and leave a needlessly coarse leaf.
 */
export function drawFeatures(space: Workspace, node: Node, tried: i32): i32 {
  if (node.feature !== LEAF) return tried;
  const fit = currentFit();
  const end = min(tried + fit.nodeFeatureCount, fit.treeFeatureCount);
  drawItems(space.nodeFeatures, fit.treeFeatureCount, tried, end, mix(node.key, 2));
  return end;
}

export function tryFeature(space: Workspace, node: Node, feature: i32, cells: usize): void {
  if (currentFit().cells === Cells.Classes) {
    if (isCategorical(feature)) tryClassLevelSets(space, node, feature, cells);
    else tryClassThresholds(space, node, feature, cells);
  } else if (isCategorical(feature)) tryLevelSets(space, node, feature, cells);
  else tryThresholds(space, node, feature, cells);
}

function beginChild(child: Node, parent: Node, side: u32): void {
  child.feature = LEAF;
  child.key = mix(parent.key, side);
  child.depth = parent.depth + 1;
}

function shareTotals(space: Workspace, node: Node): void {
  const fit = currentFit();
  const left = node.left;
  const right = node.right;
  if (fit.cells !== Cells.Classes) {
    setTotals(left, space.leftSum, space.leftHessian, space.leftCount);
    setTotals(right, node.sum - left.sum, node.hessian - left.hessian, node.count - left.count);
    return;
  }
  left.count = space.leftCount;
  right.count = node.count - left.count;
  for (let k = 0; k < fit.classes; k++) {
    const count = get<i64>(space.leftClassCounts, k);
    set<i64>(left.classCounts, k, count);
    set<i64>(right.classCounts, k, get<i64>(node.classCounts, k) - count);
  }
}

/** Gives the node its two children if the best split gains enough, and otherwise leaves it a leaf. */
export function endSearch(space: Workspace, node: Node, pool: usize): void {
  if (node.feature === LEAF) return;
  const fit = currentFit();
  node.gain = fit.cells === Cells.Classes ? space.bestScore : sumGain(node, space.bestScore);
  if (node.gain < fit.minGain * f64(node.count)) {
    node.feature = LEAF;
    return;
  }
  node.left = takeChildren(pool);
  beginChild(node.left, node, 0);
  beginChild(node.right, node, 1);
  shareTotals(space, node);
}

/** The whole search, when the histograms of all features are at hand. */
export function searchHistogram(space: Workspace, node: Node, histogram: usize, pool: usize): void {
  beginSearch(space, node);
  for (let tried = 0, drawn = drawFeatures(space, node, 0); tried < drawn; ) {
    const feature = get<i32>(space.nodeFeatures, tried++);
    tryFeature(space, node, feature, featureCells(histogram, feature));
    if (tried === drawn) drawn = drawFeatures(space, node, tried);
  }
  endSearch(space, node, pool);
}
