import { allocate, clear } from './arena';
import { Cells, currentFit } from './fit';

export const LEAF = -1;
export const BIN_SET_BYTES = 32;

/**
 * src/learn/trees/read-tree.ts reads these records. Each is followed by a bit for every bin that
 * goes left, and then by the row count of each class.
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
  sum: i64;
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
  return root;
}

export function takeChildren(pool: usize): Node {
  return changetype<Node>(atomic.add<u32>(pool, 2 * currentFit().nodeBytes));
}

export function setTotals(node: Node, sum: i64, hessian: i64, count: i32): void {
  const fit = currentFit();
  node.sum = sum;
  node.hessian = hessian;
  node.count = count;
  const step = count > 0 ? (f64(sum) * fit.sumUnit) / (f64(hessian) * fit.hessianUnit + fit.l2) : 0;
  node.value = max(-fit.maxStep, min(fit.maxStep, step * fit.stepSize));
}

/** Takes a node's totals from the sum of its cells. */
export function setTotalsFromCells(node: Node, cells: usize, count: i32): void {
  const fit = currentFit();
  let first: i64 = 0;
  let second: i64 = 0;
  for (let cell = cells, end = cells + count * fit.cellBytes; cell < end; cell += fit.cellBytes) {
    first += load<i64>(cell);
    second += load<i64>(cell, 8);
  }
  const bits = i64(fit.countBits);
  const mask = (i64(1) << bits) - 1;
  if (fit.cells === Cells.Wide) setTotals(node, first, second >> bits, i32(second & mask));
  else setTotals(node, first >> bits, first & mask, i32(first & mask));
}
