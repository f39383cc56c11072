// Splits on sums of targets and hessians: variance trees, and Newton trees with an L2 penalty.
//
// With a and b the two sides' hessians plus L2, the sum GL²/a + GR²/b equals
// G²/(a+b) + (a+b) (GL - a G/(a+b))² / (a b). Only the last fraction varies, so that is the score.
// Unlike the usual form, it loses no digits when a node's mean is far from zero.
import { Cells, currentFit } from '../base/fit';
import { Node, valueOfSums, withinBounds } from '../base/node';
import { Workspace } from '../base/workspace';
import { keepsOrder } from './monotone';
import { prepareSieve, SIEVE_CELLS, skipHopeless } from './sieve';

/** Rounding alone can give a score of this times the square of the node's sum. */
const ROUNDING: f64 = 1e-29;

/** With fewer cells, the sieve saves nothing. */
const MIN_SIEVED_CELLS = 12;

/** The score that is lost because a leaf with these sums must keep within the node's bounds. */
function boundsCost(space: Workspace, node: Node, sum: i64, hessian: i64): f64 {
  const fit = currentFit();
  const value = valueOfSums(sum, hessian);
  const shift = ((value - withinBounds(node, value)) * fit.hessianUnit) / (fit.sumUnit * fit.stepSize);
  return (shift * shift * (f64(hessian) + space.l2)) / space.both;
}

function boundedScore(space: Workspace, node: Node, sum: i64, hessian: i64, score: f64, sign: i32): f64 {
  const rightSum = node.sum - sum;
  const rightHessian = node.hessian - hessian;
  if (!keepsOrder(node, valueOfSums(sum, hessian), valueOfSums(rightSum, rightHessian), sign))
    return -Infinity;
  return score - boundsCost(space, node, sum, hessian) - boundsCost(space, node, rightSum, rightHessian);
}

/** The score at which a split gains nothing: it must pay the penalty of a second leaf, and beat rounding. */
export function breakEvenScore(space: Workspace, node: Node): f64 {
  const l2 = space.l2;
  const both = space.both;
  const score = (f64(node.sum) * f64(node.sum) * (l2 / (both * (both - l2)) + ROUNDING)) / both;
  return currentFit().hasMonotone ? score - boundsCost(space, node, node.sum, node.hessian) : score;
}

export function beginSums(space: Workspace, node: Node): void {
  const fit = currentFit();
  space.l2 = fit.l2 / fit.hessianUnit;
  space.both = f64(node.hessian) + 2 * space.l2;
  space.mean = f64(node.sum) / space.both;
  space.bestScore = breakEvenScore(space, node);
  prepareSieve(space, node);
}

/** The gain of the best split, in the target's units. */
export function sumGain(space: Workspace, node: Node): f64 {
  const fit = currentFit();
  const both = f64(node.hessian) * fit.hessianUnit + 2 * fit.l2;
  const unit = fit.sumUnit / fit.hessianUnit;
  return (space.bestScore - breakEvenScore(space, node)) * both * unit * unit;
}

/** True only if parting rows with these sums from the node's others scores too little, however it is rounded. */
// @inline
export function cannotWin(space: Workspace, node: Node, sum: i64, hessian: i64): bool {
  const side = f64(hessian) + space.l2;
  const excess = abs(f64(sum) - space.mean * side) + 1e-12 * abs(f64(node.sum));
  return hessian === 0 || excess * excess * 1.001 < space.bestScore * side * (space.both - side);
}

/** Adds cells `from` to `to - 1` to the running one, and returns the last that made a new best split, or -1. */
function tryCells<T>(space: Workspace, node: Node, cells: usize, from: i32, to: i32, sign: i32): i32 {
  const fit = currentFit();
  const wide = isVector<T>();
  const bits = i64(fit.countBits);
  const mask = (i64(1) << bits) - 1;
  let first = load<i64>(space.running);
  let second = load<i64>(space.running, 8);
  let bestIndex = -1;
  for (let i = from; i < to; i++) {
    first += load<i64>(cells + i * sizeof<T>());
    if (wide) second += load<i64>(cells + i * sizeof<T>(), 8);
    const sum = wide ? first : first >> bits;
    const hessian = wide ? second >> bits : first & mask;
    const left = f64(hessian) + space.l2;
    const excess = f64(sum) - space.mean * left;
    const balance = left * (space.both - left);
    if (excess * excess <= space.bestScore * balance) continue;

    const rows = i32((wide ? second : first) & mask);
    if (min(rows, node.count - rows) < fit.minRows) continue;
    if (f64(min(hessian, node.hessian - hessian)) * fit.hessianUnit < fit.minHessian) continue;
    let score = (excess * excess) / balance;
    if (fit.hasMonotone) score = boundedScore(space, node, sum, hessian, score, sign);
    if (score <= space.bestScore) continue;
    space.bestScore = score;
    bestIndex = i;
    store<i64>(space.left, first);
    store<i64>(space.left, second, 8);
  }
  store<i64>(space.running, first);
  store<i64>(space.running, second, 8);
  return bestIndex;
}

// @inline
function scanCells<T>(space: Workspace, node: Node, cells: usize, count: i32, sign: i32): i32 {
  if (count < MIN_SIEVED_CELLS || !space.sieve.works) return tryCells<T>(space, node, cells, 0, count, sign);
  let best = -1;
  for (let i = skipHopeless<T>(space, node, cells, 0, count); i < count; ) {
    const end = min(i + SIEVE_CELLS, count);
    best = max(best, tryCells<T>(space, node, cells, i, end, sign));
    i = end < count ? skipHopeless<T>(space, node, cells, end, count) : end;
  }
  return best;
}

/**
 * The last cell of the prefix that beats the best split so far, or -1. The cell `start`, if any, goes left.
 * Unless `sign` is 0, the right side's value must be the higher (1) or the lower (-1).
 */
export function bestPrefix(
  space: Workspace,
  node: Node,
  cells: usize,
  count: i32,
  start: usize,
  sign: i32,
): i32 {
  store<i64>(space.running, start ? load<i64>(start) : 0);
  store<i64>(space.running, start ? load<i64>(start, 8) : 0, 8);
  if (currentFit().cells === Cells.Wide) return scanCells<v128>(space, node, cells, count, sign);
  return scanCells<i64>(space, node, cells, count, sign);
}
