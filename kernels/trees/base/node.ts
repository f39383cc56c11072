import { mix } from '../../common/mix';
import { allocate, clear, get } from './arena';
import { copyCell, hessianIn, rowsIn, rowsOfWord, sumIn, weightOfClasses } from './cells';
import { Cells, currentFit } from './fit';
import { drawBelow } from './random';

export const LEAF = -1;
export const BIN_SET_BYTES = 32;

/**
 * src/learn/trees/read-tree.ts reads these records. Each is followed by a bit for every bin that
 * goes left, and then by the word of each class.
 */
@unmanaged
export class Node {
  feature: i32;
  /** Of a numeric split: the last bin that goes left. */
  bin: i32;
  /** The right child follows it. */
  left: Node;
  count: i32;
  value: f64;
  /** The fall in impurity, times the rows. */
  gain: f64;
  /** The weight of its rows. */
  cover: f64;
  /** The bounds on its value and on those below it. */
  lower: f64;
  upper: f64;
  sum: i64;
  /** Or the sum of its classes' words. */
  hessian: i64;
  /** Depends on the path from the root alone, so that a node draws the same features in any grower. */
  key: u32;
  depth: i32;

  get right(): Node {
    return changetype<Node>(changetype<usize>(this.left) + currentFit().nodeBytes);
  }

  get leftBins(): usize {
    return changetype<usize>(this) + offsetof<Node>();
  }

  get classCounts(): usize {
    return this.leftBins + BIN_SET_BYTES;
  }
}

// @inline
export function hasBin(bins: usize, bin: u32): u32 {
  return (load<u32>(bins + ((bin >> 5) << 2)) >> bin) & 1;
}

export function addBin(bins: usize, bin: u32): void {
  const word = bins + ((bin >> 5) << 2);
  store<u32>(word, load<u32>(word) | (1 << bin));
}

/** Makes the set hold the bins up to and including `last`. */
export function setBinsUpTo(bins: usize, last: i32): void {
  clear(bins, BIN_SET_BYTES);
  for (let word = 0; word < last >> 5; word++) store<i32>(bins + (word << 2), -1);
  store<u32>(bins + ((last >> 5) << 2), u32.MAX_VALUE >> (31 - (last & 31)));
}

/** Writes a byte for each bin up to `last`: `value` if the set has it, or with `flip` lacks it, and otherwise 0. */
export function spreadBins(bytes: usize, bins: usize, last: i32, flip: u32, value: i8): void {
  const bits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const wanted = flip ? i8x16.splat(0) : bits;
  for (let bin = 0; bin <= last; bin += 16) {
    const pair = v128.load16_splat(bins + (bin >> 3));
    const spread = i8x16.shuffle(pair, pair, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    v128.store(bytes + bin, v128.and(i8x16.eq(v128.and(spread, bits), wanted), i8x16.splat(value)));
  }
}

const POOL_HEADER = 128;

/** Room for one tree. Its first word is the address of the next free node. */
export function allocateNodePool(): usize {
  const fit = currentFit();
  fit.nodeBytes = offsetof<Node>() + BIN_SET_BYTES + (fit.cells === Cells.Classes ? fit.cellBytes : 0);
  return allocate(fit.maxNodes + 2, fit.nodeBytes);
}

export function rootOf(pool: usize): Node {
  return changetype<Node>(pool + POOL_HEADER);
}

/** Empties the pool but for a root, whose totals the caller must fill in. */
export function plantRoot(pool: usize, key: u32): Node {
  const root = rootOf(pool);
  store<u32>(pool, changetype<u32>(root) + currentFit().nodeBytes);
  root.feature = LEAF;
  root.key = key;
  root.depth = 0;
  root.lower = -currentFit().maxStep;
  root.upper = currentFit().maxStep;
  return root;
}

export function takeChildren(pool: usize): Node {
  return changetype<Node>(atomic.add<u32>(pool, 2 * currentFit().nodeBytes));
}

// @inline
export function withinBounds(node: Node, value: f64): f64 {
  return max(node.lower, min(node.upper, value));
}

/** Before any bounds. */
export function valueOfSums(sum: i64, hessian: i64): f64 {
  const fit = currentFit();
  return ((f64(sum) * fit.sumUnit) / (f64(hessian) * fit.hessianUnit + fit.l2)) * fit.stepSize;
}

export function setTotals(node: Node, sum: i64, hessian: i64, count: i32): void {
  const fit = currentFit();
  node.sum = sum;
  node.hessian = hessian;
  node.count = count;
  node.cover = fit.hessiansAreWeights ? f64(hessian) * fit.hessianUnit : f64(count);
  node.value = withinBounds(node, count > 0 ? valueOfSums(sum, hessian) : 0);
}

/** Takes a node's totals from a cell. With classes, its value is the share of class 1. */
export function setTotalsFromCell(node: Node, cell: usize): void {
  const fit = currentFit();
  if (fit.cells !== Cells.Classes) {
    setTotals(node, sumIn(cell), hessianIn(cell), rowsIn(cell));
    return;
  }
  copyCell<u64>(node.classCounts, cell);
  node.hessian = weightOfClasses(cell);
  node.count = rowsOfWord(node.hessian);
  node.cover = f64(node.hessian) * fit.hessianUnit;
  node.value = withinBounds(node, f64(get<i64>(cell, 1)) / f64(node.hessian));
}

/** The reverse of `setTotalsFromCell`. */
export function writeTotals(node: Node, cell: usize): void {
  const fit = currentFit();
  if (fit.cells === Cells.Classes) copyCell<u64>(cell, node.classCounts);
  else if (fit.cells === Cells.Narrow) store<i64>(cell, (node.sum << fit.countBits) + node.count);
  else v128.store(cell, i64x2(node.sum, (node.hessian << fit.countBits) + node.count));
}

/** Which of a feature's splits a node tries, when it tries one at random. */
export function drawCut(node: Node, feature: i32, choices: i32): i32 {
  return drawBelow(choices, mix(node.key, 3), feature);
}
