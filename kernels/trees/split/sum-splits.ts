// Splits on sums of targets and hessians: variance trees, and Newton trees with an L2 penalty.
//
// With a and b the two sides' hessians plus L2, the sum GL²/a + GR²/b equals
// G²/(a+b) + (a+b) (GL - a G/(a+b))² / (a b). Only the last fraction varies, so that is the score.
// Unlike the usual form, it loses no digits when a node's mean is far from zero.
import { clear, get } from '../base/arena';
import { binCount, Cells, currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, Node, setBinsUpTo } from '../base/node';
import { insertLevel, Workspace } from '../base/workspace';

/** Rounding alone can give a score of this times the square of the node's sum. */
const ROUNDING: f64 = 1e-29;

// @inline
function scanCells(space: Workspace, node: Node, cells: usize, count: i32, start: usize, wide: bool): i32 {
  const fit = currentFit();
  const bits = i64(fit.countBits);
  const mask = (i64(1) << bits) - 1;
  const l2 = fit.l2 / fit.hessianUnit;
  const both = f64(node.hessian) + 2 * l2;
  const mean = f64(node.sum) / both;
  let first: i64 = start ? load<i64>(start) : 0;
  let second: i64 = wide && start ? load<i64>(start, 8) : 0;
  let best = space.bestScore;
  let bestIndex = -1;
  for (let i = 0; i < count; i++) {
    first += load<i64>(cells + (i << (wide ? 4 : 3)));
    if (wide) second += load<i64>(cells + (i << 4), 8);
    const sum = wide ? first : first >> bits;
    const hessian = wide ? second >> bits : first & mask;
    const left = f64(hessian) + l2;
    const excess = f64(sum) - mean * left;
    const balance = left * (both - left);
    if (excess * excess <= best * balance) continue;

    const rows = i32((wide ? second : first) & mask);
    if (min(rows, node.count - rows) < fit.minRows) continue;
    if (f64(min(hessian, node.hessian - hessian)) * fit.hessianUnit < fit.minHessian) continue;
    const score = (excess * excess) / balance;
    if (score <= best) continue;
    best = score;
    bestIndex = i;
    space.leftSum = sum;
    space.leftHessian = hessian;
    space.leftCount = rows;
  }
  space.bestScore = best;
  return bestIndex;
}

function scanNarrow(space: Workspace, node: Node, cells: usize, count: i32, start: usize): i32 {
  return scanCells(space, node, cells, count, start, false);
}

function scanWide(space: Workspace, node: Node, cells: usize, count: i32, start: usize): i32 {
  return scanCells(space, node, cells, count, start, true);
}

/** The last cell of the prefix that beats the best split so far, or -1. The cell `start`, if any, goes left. */
function bestPrefix(space: Workspace, node: Node, cells: usize, count: i32, start: usize): i32 {
  if (currentFit().cells === Cells.Wide) return scanWide(space, node, cells, count, start);
  return scanNarrow(space, node, cells, count, start);
}

function rowsIn(cell: usize): i32 {
  const fit = currentFit();
  return i32(load<i64>(cell + fit.cellBytes - 8) & ((i64(1) << fit.countBits) - 1));
}

export function tryThresholds(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const bins = binCount(feature);
  const missing = cells + bins * currentFit().cellBytes;
  const hasMissing = rowsIn(missing) > 0;
  const withMissingRight = bestPrefix(space, node, cells, hasMissing ? bins : bins - 1, 0);
  const withMissingLeft = hasMissing ? bestPrefix(space, node, cells, bins - 1, missing) : -1;
  if (withMissingRight < 0 && withMissingLeft < 0) return;
  node.feature = feature;
  node.bin = withMissingLeft >= 0 ? withMissingLeft : withMissingRight;
  setBinsUpTo(node.leftBins, node.bin);
  if (hasMissing ? withMissingLeft >= 0 : 2 * space.leftCount >= node.count) addBin(node.leftBins, bins);
}

function meanOf(cell: usize): f64 {
  const fit = currentFit();
  const l2 = fit.l2 / fit.hessianUnit;
  if (fit.cells === Cells.Wide) return f64(load<i64>(cell)) / (f64(load<i64>(cell, 8) >> fit.countBits) + l2);
  return f64(load<i64>(cell) >> fit.countBits) / (f64(rowsIn(cell)) + l2);
}

/** In order of their means, the best set of levels is a prefix. */
export function tryLevelSets(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const fit = currentFit();
  const levels = binCount(feature);
  let present = 0;
  for (let level = 0; level < levels; level++) {
    const cell = cells + level * fit.cellBytes;
    if (rowsIn(cell) > 0) insertLevel(space, present++, level, meanOf(cell));
  }
  for (let i = 0; i < present; i++) {
    v128.store(
      space.levelCells + i * fit.cellBytes,
      v128.load(cells + get<i32>(space.levels, i) * fit.cellBytes),
    );
  }
  const last = bestPrefix(space, node, space.levelCells, present - 1, 0);
  if (last < 0) return;
  node.feature = feature;
  clear(node.leftBins, BIN_SET_BYTES);
  for (let i = 0; i <= last; i++) addBin(node.leftBins, get<i32>(space.levels, i));
  if (2 * space.leftCount < node.count) return;
  addBin(node.leftBins, levels);
  if (fit.absentLevelsRight) return;
  for (let level = 0; level < levels; level++) {
    if (rowsIn(cells + level * fit.cellBytes) === 0) addBin(node.leftBins, level);
  }
}

/** The score at which a split gains nothing: it must pay the penalty of a second leaf, and beat rounding. */
export function breakEvenScore(node: Node): f64 {
  const fit = currentFit();
  const l2 = fit.l2 / fit.hessianUnit;
  const both = f64(node.hessian) + 2 * l2;
  return (f64(node.sum) * f64(node.sum) * (l2 / (both * (both - l2)) + ROUNDING)) / both;
}

/** The gain of the split with this score, in the target's units. */
export function sumGain(node: Node, score: f64): f64 {
  const fit = currentFit();
  const both = f64(node.hessian) * fit.hessianUnit + 2 * fit.l2;
  const unit = fit.sumUnit / fit.hessianUnit;
  return (score - breakEvenScore(node)) * both * unit * unit;
}
