// The search for one node's split, whichever grower supplies the histograms:
// `beginSearch`, then `tryFeature` for each feature that `drawFeatures` gives, then `endSearch`.
import { mix } from '../../common/mix';
import { get } from '../base/arena';
import { addCells, hessianIn, rowsIn, sumIn } from '../base/cells';
import { Column, cellsOf, columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { LEAF, Node, setTotalsFromCell, takeChildren, writeTotals } from '../base/node';
import { drawItems } from '../base/random';
import { Workspace } from '../base/workspace';
import { largestClass, tryClassLevelSets } from './class-splits';
import { tryLevelSets } from './level-sets';
import { boundChildren } from './monotone';
import { beginSums, cannotWin, sumGain } from './sum-splits';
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

/** A quick look at a sparse column of two bins, such as a word. There are thousands, and few can win. */
// @inline
export function isHopelessFlag(space: Workspace, node: Node, column: Column, cells: usize): bool {
  const fit = currentFit();
  if (column.bins !== 2 || rowsIn(cells + 2 * fit.cellBytes) > 0 || column.commonBin === 2) return false;
  const present = cells + (1 - column.commonBin) * fit.cellBytes;
  if (fit.cells === Cells.Classes) return rowsIn(present) < fit.minRows;
  return cannotWin(space, node, sumIn(present), hessianIn(present));
}

/** The whole search, when the histograms of all features are at hand. */
export function searchHistogram(space: Workspace, node: Node, histogram: usize, pool: usize): void {
  beginSearch(space, node);
  for (let tried = 0, drawn = drawFeatures(space, node, 0); tried < drawn; ) {
    const feature = get<i32>(space.nodeFeatures, tried++);
    const column = columnOf(feature);
    const cells = cellsOf(histogram, column);
    if (column.slot !== SPARSE || !isHopelessFlag(space, node, column, cells))
      tryFeature(space, node, feature, cells);
    if (tried === drawn) drawn = drawFeatures(space, node, tried);
  }
  endSearch(space, node, pool);
}
