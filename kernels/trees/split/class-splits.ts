// Splits on the classes' weights, by Gini impurity or entropy. A split's score is its gain.
import { clear, get, set } from '../base/arena';
import { copyCell, rowsIn, rowsOfWord, weightOfClasses } from '../base/cells';
import { columnOf } from '../base/columns';
import { currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, drawCut, Node } from '../base/node';
import { Workspace } from '../base/workspace';
import { keepsOrder } from './monotone';
import { noteLevel, sortLevels } from './sort-levels';

/** Gains a row that differ by less than this differ by rounding alone. */
const ROUNDING: f64 = 1e-12;
/** As a class to order levels by: order them by their impurity. */
const BY_IMPURITY = -1;

// @inline
function term(count: f64, entropy: bool): f64 {
  if (!entropy) return count * count;
  return count > 1 ? count * Math.log2(count) : 0;
}

/** Impurity times rows, from the sum of the classes' terms. */
function totalImpurity(terms: f64, rows: f64, entropy: bool): f64 {
  return entropy ? term(rows, true) - terms : rows - terms / rows;
}

function impurityOf(counts: usize, weight: i64): f64 {
  const fit = currentFit();
  let terms: f64 = 0;
  for (let k = 0; k < fit.classes; k++) terms += term(f64(get<i64>(counts, k)), fit.entropy);
  return totalImpurity(terms, f64(weight), fit.entropy);
}

export function largestClass(node: Node): i32 {
  let largest = 0;
  for (let k = 1; k < currentFit().classes; k++) {
    if (get<i64>(node.classCounts, k) > get<i64>(node.classCounts, largest)) largest = k;
  }
  return largest;
}

/** Returns the weight added. */
// @inline
function addCounts(counts: usize, cell: usize): i64 {
  let weight: i64 = 0;
  for (let k = 0, classes = currentFit().classes; k < classes; k++) {
    weight += get<i64>(cell, k);
    set<i64>(counts, k, get<i64>(counts, k) + get<i64>(cell, k));
  }
  return weight;
}

/** Takes the running counts as the left side, if that beats the best split so far. */
// @inline
function tryRunningCounts(space: Workspace, node: Node, impurity: f64, weight: i64, sign: i32): bool {
  const fit = currentFit();
  const rows = rowsOfWord(weight);
  if (min(rows, node.count - rows) < fit.minRows) return false;
  const entropy = fit.entropy;
  let left: f64 = 0;
  let right: f64 = 0;
  for (let k = 0, classes = fit.classes; k < classes; k++) {
    const count = get<i64>(space.running, k);
    left += term(f64(count), entropy);
    right += term(f64(get<i64>(node.classCounts, k) - count), entropy);
  }
  const remaining =
    totalImpurity(left, f64(weight), entropy) + totalImpurity(right, f64(node.hessian - weight), entropy);
  if (impurity - remaining <= space.bestScore + ROUNDING * f64(node.hessian)) return false;
  if (fit.hasMonotone) {
    const positive = get<i64>(space.running, 1);
    const rightShare = f64(get<i64>(node.classCounts, 1) - positive) / f64(node.hessian - weight);
    if (!keepsOrder(node, f64(positive) / f64(weight), rightShare, sign)) return false;
  }
  space.bestScore = impurity - remaining;
  copyCell<u64>(space.left, space.running);
  return true;
}

/** As `bestPrefix` for sums. The cells are taken in the given order, if there is one. */
export function bestClassPrefix(
  space: Workspace,
  node: Node,
  cells: usize,
  order: usize,
  count: i32,
  start: usize,
  sign: i32,
): i32 {
  const cellBytes = currentFit().cellBytes;
  const impurity = impurityOf(node.classCounts, node.hessian);
  clear(space.running, cellBytes);
  let weight: i64 = start ? addCounts(space.running, start) : 0;
  let best = -1;
  for (let i = 0; i < count; i++) {
    const cell = cells + (order ? get<i32>(order, i) : i) * cellBytes;
    const added = addCounts(space.running, cell);
    weight += added;
    if (added > 0 && tryRunningCounts(space, node, impurity, weight, sign)) best = i;
  }
  return best;
}

/** Orders the levels that the node has by their share of a class, and returns their number. */
function orderByClass(space: Workspace, feature: i32, cells: usize, byClass: i32): i32 {
  let present = 0;
  for (let level = 0; level < columnOf(feature).bins; level++) {
    const cell = cells + level * currentFit().cellBytes;
    const weight = weightOfClasses(cell);
    if (weight === 0) continue;
    const total = byClass === BY_IMPURITY ? impurityOf(cell, weight) : f64(get<i64>(cell, byClass));
    // Rounded, so that equal impurities tie and keep the levels' order.
    noteLevel(space, present++, level, nearest(total / f64(weight) / ROUNDING));
  }
  sortLevels(space, present);
  return present;
}

/** Starts a set of levels. An unseen one goes with most rows. */
function beginLevelSet(space: Workspace, node: Node, feature: i32): void {
  node.feature = feature;
  clear(node.leftBins, BIN_SET_BYTES);
  if (2 * rowsIn(space.left) >= node.count) addBin(node.leftBins, columnOf(feature).bins);
}

function tryOrderedLevels(space: Workspace, node: Node, feature: i32, cells: usize, present: i32): void {
  const fit = currentFit();
  if (present < 2) return;
  const skipped = fit.randomThresholds ? drawCut(node, feature, present - 1) : 0;
  clear(space.halves, fit.cellBytes);
  for (let i = 0; i < skipped; i++)
    addCounts(space.halves, cells + get<i32>(space.levels, i) * fit.cellBytes);
  const count = fit.randomThresholds ? 1 : present - 1;
  const last = bestClassPrefix(space, node, cells, space.levels + (skipped << 2), count, space.halves, 0);
  if (last < 0) return;
  beginLevelSet(space, node, feature);
  for (let i = 0; i <= skipped + last; i++) addBin(node.leftBins, get<i32>(space.levels, i));
}

function tryEverySubset(space: Workspace, node: Node, feature: i32, cells: usize, present: i32): void {
  const cellBytes = currentFit().cellBytes;
  const impurity = impurityOf(node.classCounts, node.hessian);
  for (let subset = 1; subset < 1 << (present - 1); subset++) {
    clear(space.running, cellBytes);
    let weight: i64 = 0;
    for (let i = 0; i < present; i++) {
      if ((subset >> i) & 1)
        weight += addCounts(space.running, cells + get<i32>(space.levels, i) * cellBytes);
    }
    if (!tryRunningCounts(space, node, impurity, weight, 0)) continue;
    beginLevelSet(space, node, feature);
    for (let i = 0; i < present; i++) if ((subset >> i) & 1) addBin(node.leftBins, get<i32>(space.levels, i));
  }
}

export function tryClassLevelSets(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const fit = currentFit();
  const present = orderByClass(space, feature, cells, fit.classes === 2 ? 1 : BY_IMPURITY);
  if (fit.classes > 2 && present <= fit.maxSubsetLevels && !fit.randomThresholds) {
    tryEverySubset(space, node, feature, cells, present);
    return;
  }
  tryOrderedLevels(space, node, feature, cells, present);
  if (fit.classes === 2) return;
  // Impurity, Spark's only order, cannot tell apart levels that are pure in different classes.
  orderByClass(space, feature, cells, largestClass(node));
  tryOrderedLevels(space, node, feature, cells, present);
}
