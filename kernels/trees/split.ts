// The search for one node's split, whichever grower supplies the histograms:
// `beginSearch`, then `tryFeature` for each feature that it drew, then `endSearch`.
import { get, set } from './arena';
import { largestClass, tryClassLevelSets, tryClassThresholds } from './class-splits';
import { Cells, currentFit, isCategorical } from './fit';
import { LEAF, Node, setTotals, takeChildren } from './node';
import { drawToFront, mix } from './random';
import { sumGain, tryLevelSets, tryThresholds } from './sum-splits';
import { Workspace } from './workspace';

export function maySplit(node: Node): bool {
  const fit = currentFit();
  if (node.depth >= fit.maxDepth || node.count >> 1 < fit.minRows) return false;
  return fit.cells !== Cells.Classes || get<i64>(node.classCounts, largestClass(node)) < i64(node.count);
}

/** Draws the node's features into `space.nodeFeatures`, and returns their number. */
export function beginSearch(space: Workspace, node: Node): i32 {
  const fit = currentFit();
  space.bestScore = 0;
  for (let i = 0; i < fit.treeFeatureCount; i++)
    set<i32>(space.nodeFeatures, i, get<i32>(fit.treeFeatures, i));
  drawToFront(space.nodeFeatures, fit.treeFeatureCount, fit.nodeFeatureCount, mix(node.key, 2));
  return min(fit.nodeFeatureCount, fit.treeFeatureCount);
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
  if (node.gain <= 0 || node.gain < fit.minGain * f64(node.count)) {
    node.feature = LEAF;
    return;
  }
  node.left = takeChildren(pool);
  beginChild(node.left, node, 0);
  beginChild(node.right, node, 1);
  shareTotals(space, node);
}
