// The search for one node's split, whichever grower supplies the histograms:
// `beginSearch`, then `tryFeature` for each feature that `drawFeatures` gives, then `endSearch`.
import { mix } from '../../common/mix';
import { get } from '../base/arena';
import { addCells, rowsIn } from '../base/cells';
import { Column, cellsOf, columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { LEAF, Node, setTotalsFromCell, takeChildren, writeTotals } from '../base/node';
import { drawItems } from '../base/random';
import { Workspace } from '../base/workspace';
import { largestClass, tryClassLevelSets } from './class-splits';
import { tryLevelSets } from './level-sets';
import { boundChildren } from './monotone';
import { beginSums, sumGain } from './sum-splits';
import { tryThresholds } from './thresholds';

export function maySplit(node: Node): bool {
  const fit = currentFit();
  if (node.depth >= fit.maxDepth || node.count >> 1 < fit.minRows) return false;
  return fit.cells !== Cells.Classes || get<i64>(node.classCounts, largestClass(node)) < node.hessian;
}

export function beginSearch(space: Workspace, node: Node): void {
  const fit = currentFit();
  writeTotals(node, space.total);
  if (fit.cells === Cells.Classes) space.bestScore = 0;
  else beginSums(space, node);
  const from = fit.treeFeatures;
  const to = space.nodeFeatures;
  for (let at = 0, end = fit.treeFeatureCount << 2; at < end; at += 16)
    v128.store(to + at, v128.load(from + at));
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

/** `cells` has one for each of the feature's bins. */
export function tryFeature(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const column = columnOf(feature);
  if (!column.categorical) tryThresholds(space, node, feature, cells, column.bins, 0);
  else if (currentFit().cells === Cells.Classes) tryClassLevelSets(space, node, feature, cells);
  else tryLevelSets(space, node, feature, cells);
}

function beginChild(child: Node, parent: Node, side: u32, totals: usize): void {
  child.feature = LEAF;
  child.key = mix(parent.key, side);
  child.depth = parent.depth + 1;
  child.lower = parent.lower;
  child.upper = parent.upper;
  setTotalsFromCell(child, totals);
}

/** Gives the node its two children if the best split gains enough, and otherwise leaves it a leaf. */
export function endSearch(space: Workspace, node: Node, pool: usize): void {
  if (node.feature === LEAF) return;
  const fit = currentFit();
  node.gain = fit.cells === Cells.Classes ? space.bestScore * fit.hessianUnit : sumGain(space, node);
  if (node.gain < fit.minGain * f64(node.count)) {
    node.feature = LEAF;
    return;
  }
  node.left = takeChildren(pool);
  beginChild(node.left, node, 0, space.left);
  addCells(space.total, space.left, 1, -1);
  beginChild(node.right, node, 1, space.total);
  if (fit.hasMonotone) boundChildren(node);
}

/** Most words are absent from most nodes. */
// @inline
function isTooRare(column: Column, cells: usize): bool {
  if (column.slot !== SPARSE || column.bins !== 2) return false;
  const fit = currentFit();
  let rows = 0;
  for (let bin = 0; bin <= 2; bin++)
    if (bin !== column.commonBin) rows += rowsIn(cells + bin * fit.cellBytes);
  return rows < fit.minRows;
}

/** The whole search, when the histograms of all features are at hand. */
export function searchHistogram(space: Workspace, node: Node, histogram: usize, pool: usize): void {
  beginSearch(space, node);
  for (let tried = 0, drawn = drawFeatures(space, node, 0); tried < drawn; ) {
    const feature = get<i32>(space.nodeFeatures, tried++);
    const cells = cellsOf(histogram, columnOf(feature));
    if (!isTooRare(columnOf(feature), cells)) tryFeature(space, node, feature, cells);
    if (tried === drawn) drawn = drawFeatures(space, node, tried);
  }
  endSearch(space, node, pool);
}
