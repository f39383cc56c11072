// Splits on class counts, by Gini impurity or entropy. A split's score is its gain.
import { clear, get, set } from '../base/arena';
import { binCount, currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, Node, setBinsUpTo } from '../base/node';
import { insertLevel, Workspace } from '../base/workspace';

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

function impurityOf(counts: usize, rows: i32): f64 {
  const fit = currentFit();
  let terms: f64 = 0;
  for (let k = 0; k < fit.classes; k++) terms += term(f64(get<i64>(counts, k)), fit.entropy);
  return totalImpurity(terms, f64(rows), fit.entropy);
}

export function rowsOfClasses(counts: usize): i32 {
  let rows: i64 = 0;
  for (let k = 0, classes = currentFit().classes; k < classes; k++) rows += get<i64>(counts, k);
  return i32(rows);
}

export function largestClass(node: Node): i32 {
  let largest = 0;
  for (let k = 1; k < currentFit().classes; k++) {
    if (get<i64>(node.classCounts, k) > get<i64>(node.classCounts, largest)) largest = k;
  }
  return largest;
}

/** Returns the number of rows added. */
// @inline
export function addCounts(counts: usize, cell: usize): i32 {
  let rows: i64 = 0;
  for (let k = 0, classes = currentFit().classes; k < classes; k++) {
    rows += get<i64>(cell, k);
    set<i64>(counts, k, get<i64>(counts, k) + get<i64>(cell, k));
  }
  return i32(rows);
}

/** Takes the running counts as the left side, if that beats the best split so far. */
// @inline
function tryRunningCounts(space: Workspace, node: Node, impurity: f64, rows: i32): bool {
  const fit = currentFit();
  if (min(rows, node.count - rows) < fit.minRows) return false;
  const entropy = fit.entropy;
  let left: f64 = 0;
  let right: f64 = 0;
  for (let k = 0, classes = fit.classes; k < classes; k++) {
    const count = get<i64>(space.runningCounts, k);
    left += term(f64(count), entropy);
    right += term(f64(get<i64>(node.classCounts, k) - count), entropy);
  }
  const remaining =
    totalImpurity(left, f64(rows), entropy) + totalImpurity(right, f64(node.count - rows), entropy);
  if (impurity - remaining <= space.bestScore + ROUNDING * f64(node.count)) return false;
  space.bestScore = impurity - remaining;
  space.leftCount = rows;
  for (let k = 0; k < fit.classes; k++) set<i64>(space.leftClassCounts, k, get<i64>(space.runningCounts, k));
  return true;
}

/** As `bestPrefix` for sums. The cells are taken in the given order, if there is one. */
function bestPrefix(space: Workspace, node: Node, cells: usize, order: usize, count: i32, start: usize): i32 {
  const cellBytes = currentFit().cellBytes;
  const impurity = impurityOf(node.classCounts, node.count);
  clear(space.runningCounts, cellBytes);
  let rows = start ? addCounts(space.runningCounts, start) : 0;
  let best = -1;
  for (let i = 0; i < count; i++) {
    const cell = cells + (order ? get<i32>(order, i) : i) * cellBytes;
    const added = addCounts(space.runningCounts, cell);
    rows += added;
    if (added > 0 && tryRunningCounts(space, node, impurity, rows)) best = i;
  }
  return best;
}

export function tryClassThresholds(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const bins = binCount(feature);
  const missing = cells + bins * currentFit().cellBytes;
  const hasMissing = rowsOfClasses(missing) > 0;
  const withMissingRight = bestPrefix(space, node, cells, 0, bins, 0);
  const withMissingLeft = hasMissing ? bestPrefix(space, node, cells, 0, bins - 1, missing) : -1;
  if (withMissingRight < 0 && withMissingLeft < 0) return;
  node.feature = feature;
  node.bin = withMissingLeft >= 0 ? withMissingLeft : withMissingRight;
  setBinsUpTo(node.leftBins, node.bin);
  if (hasMissing ? withMissingLeft >= 0 : 2 * space.leftCount >= node.count) addBin(node.leftBins, bins);
}

/** Orders the levels that the node has by their share of a class, and returns their number. */
function orderLevels(space: Workspace, feature: i32, cells: usize, byClass: i32): i32 {
  let present = 0;
  for (let level = 0; level < binCount(feature); level++) {
    const cell = cells + level * currentFit().cellBytes;
    const rows = rowsOfClasses(cell);
    if (rows === 0) continue;
    const total = byClass === BY_IMPURITY ? impurityOf(cell, rows) : f64(get<i64>(cell, byClass));
    // Rounded, so that equal impurities tie and keep the levels' order.
    insertLevel(space, present++, level, nearest(total / f64(rows) / ROUNDING));
  }
  return present;
}

/** Starts a set of levels. An unseen one goes with most rows. */
function beginLevelSet(space: Workspace, node: Node, feature: i32): void {
  node.feature = feature;
  clear(node.leftBins, BIN_SET_BYTES);
  if (2 * space.leftCount >= node.count) addBin(node.leftBins, binCount(feature));
}

function tryOrderedLevels(space: Workspace, node: Node, feature: i32, cells: usize, present: i32): void {
  const last = bestPrefix(space, node, cells, space.levels, present - 1, 0);
  if (last < 0) return;
  beginLevelSet(space, node, feature);
  for (let i = 0; i <= last; i++) addBin(node.leftBins, get<i32>(space.levels, i));
}

function tryEverySubset(space: Workspace, node: Node, feature: i32, cells: usize, present: i32): void {
  const cellBytes = currentFit().cellBytes;
  const impurity = impurityOf(node.classCounts, node.count);
  for (let subset = 1; subset < 1 << (present - 1); subset++) {
    clear(space.runningCounts, cellBytes);
    let rows = 0;
    for (let i = 0; i < present; i++) {
      if ((subset >> i) & 1)
        rows += addCounts(space.runningCounts, cells + get<i32>(space.levels, i) * cellBytes);
    }
    if (!tryRunningCounts(space, node, impurity, rows)) continue;
    beginLevelSet(space, node, feature);
    for (let i = 0; i < present; i++) if ((subset >> i) & 1) addBin(node.leftBins, get<i32>(space.levels, i));
  }
}

export function tryClassLevelSets(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const fit = currentFit();
  const present = orderLevels(space, feature, cells, fit.classes === 2 ? 1 : BY_IMPURITY);
  if (fit.classes > 2 && present <= fit.maxSubsetLevels) {
    tryEverySubset(space, node, feature, cells, present);
    return;
  }
  tryOrderedLevels(space, node, feature, cells, present);
  if (fit.classes === 2) return;
  // Impurity, Spark's only order, cannot tell apart levels that are pure in different classes.
  orderLevels(space, feature, cells, largestClass(node));
  tryOrderedLevels(space, node, feature, cells, present);
}
