// Adds up packed trees' leaves for staged rows. src/learn/trees/pack.ts writes the trees.
// A tile of rows walks each tree eight at a time, without a branch: a leaf leads back to itself.
import { BATCH_ADDRESS, get, set } from './base/arena';
import { inParallel } from './base/team';
import { sortKey } from './bins/sort';

export const WALK_ROWS = 512;
/**
 * A tile holds runs of 64-bit cells, a cell for each row.
 * A numeric column has two runs of its values' sort keys: a missing value is lowest in the first, and highest
 * in the second. A categorical column has a bit for "unseen" and for each level.
 * With more bits than a cell has, its low bits say which of a node's masks holds the level, and the others which bit.
 * Splits on sparse features have a bit each, which the host works out and stages as a column of words.
 */
export const RUN_BYTES = WALK_ROWS * 8 + 64;
export const WORDS = -1;
/** The bits of a cell, and of a node's `run`, that are the distance to a further mask. */
export const MASK_CHOICE: u32 = 0x38;
export const FIRST_LEVEL_BIT: u32 = 6;
const MASK_LEVELS: u32 = 64 - FIRST_LEVEL_BIT;
const LANES = 8;
/** From this depth on, it pays to ask whether every lane has reached a leaf. */
const EARLY_LEAF_DEPTH = 10;

/** A row goes to `above` when its cell, masked, is above the threshold. */
@unmanaged
export class PackedNode {
  threshold: u64;
  /** Where its run starts in a tile. */
  run: usize;
  otherwise: usize;
  above: usize;
  /** 0 for a split. */
  leafValues: usize;
  /** A split on many levels has four more after it. */
  mask: u64;
}

@unmanaged
export class PackedTree {
  root: usize;
  depth: i32;
  firstOutput: i32;
  outputCount: i32;
  hasManyLevels: i32;
}

@unmanaged
class Batch {
  trees: usize;
  treeCount: i32;
  outputs: i32;
  columns: i32;
  /** For each column, its number of levels, 0 when it is numeric, or `WORDS`. */
  levels: usize;
  /** Doubles, column after column, `stride` apart. */
  values: usize;
  stride: i32;
  rows: i32;
  sums: usize;
  /** One for each thread. */
  tiles: usize;
  tileBytes: i32;
}

function currentBatch(): Batch {
  return changetype<Batch>(BATCH_ADDRESS);
}

function fillNumbers(run: usize, values: usize, count: i32): void {
  for (let i = 0; i < count; i++) {
    const value = get<f64>(values, i);
    const key = sortKey(value === 0 ? 0 : value);
    set<u64>(run, i, isNaN(value) ? 0 : key);
    set<u64>(run + RUN_BYTES, i, isNaN(value) ? u64.MAX_VALUE : key);
  }
}

function fillLevels(run: usize, codes: usize, count: i32, levels: i32): void {
  for (let i = 0; i < count; i++) {
    const code = i32(get<f64>(codes, i));
    const bit: u32 = u32(code) < u32(levels) ? code + 1 : 0;
    if (levels < 64) set<u64>(run, i, u64(1) << u64(bit));
    else
      set<u64>(
        run,
        i,
        (u64(1) << u64(FIRST_LEVEL_BIT + (bit % MASK_LEVELS))) | u64((bit / MASK_LEVELS) << 3),
      );
  }
}

/** The cells past the last row keep what they held, and lead to some leaf all the same. */
function fillTile(tile: usize, first: i32, count: i32): void {
  const batch = currentBatch();
  for (let column = 0, run = tile; column < batch.columns; column++) {
    const values = batch.values + (usize(column * batch.stride + first) << 3);
    const levels = get<i32>(batch.levels, column);
    if (levels > 0) {
      fillLevels(run, values, count, levels);
      run += RUN_BYTES;
    } else if (levels === WORDS) {
      for (let i = 0; i < count; i++) set<u64>(run, i, get<u64>(values, i));
      run += RUN_BYTES;
    } else {
      fillNumbers(run, values, count);
      run += 2 * RUN_BYTES;
    }
  }
}

// @inline
function descend<Levels>(node: PackedNode, lane: usize): PackedNode {
  const cell = load<u64>(lane + (sizeof<Levels>() > 1 ? node.run & ~MASK_CHOICE : node.run));
  const masks = changetype<usize>(node) + (sizeof<Levels>() > 1 ? usize(cell) & node.run & MASK_CHOICE : 0);
  const isAbove = (cell & load<u64>(masks, offsetof<PackedNode>('mask'))) > node.threshold;
  // An indexed load: with a `select`, V8 loads every lane's fields first and runs out of registers.
  return load<PackedNode>(changetype<usize>(node) + (usize(isAbove) << 2), offsetof<PackedNode>('otherwise'));
}

// @inline
function addLeaf(leaf: PackedNode, sums: usize, count: i32): void {
  store<f64>(sums, load<f64>(sums) + load<f64>(leaf.leafValues));
  for (let k = 1; k < count; k++) set<f64>(sums, k, get<f64>(sums, k) + get<f64>(leaf.leafValues, k));
}

// @inline
function areLeaves(a: PackedNode, b: PackedNode, c: PackedNode, d: PackedNode): bool {
  return min(min(a.leafValues, b.leafValues), min(c.leafValues, d.leafValues)) > 0;
}

/** `Levels` is `u16` for a tree with a split on many levels, and otherwise `u8`. */
function addTree<Levels>(tree: PackedTree, tile: usize, rows: i32, sums: usize): void {
  const rowBytes = usize(currentBatch().outputs) << 3;
  const count = tree.outputCount;
  for (let lanes = tile, end = tile + (rows << 3); lanes < end; lanes += LANES * 8) {
    let node0 = changetype<PackedNode>(tree.root);
    let node1 = node0;
    let node2 = node0;
    let node3 = node0;
    let node4 = node0;
    let node5 = node0;
    let node6 = node0;
    let node7 = node0;
    for (let depth = 0; depth < tree.depth; depth++) {
      if (depth >= EARLY_LEAF_DEPTH && areLeaves(node0, node1, node2, node3)) {
        if (areLeaves(node4, node5, node6, node7)) break;
      }
      node0 = descend<Levels>(node0, lanes);
      node1 = descend<Levels>(node1, lanes + 8);
      node2 = descend<Levels>(node2, lanes + 16);
      node3 = descend<Levels>(node3, lanes + 24);
      node4 = descend<Levels>(node4, lanes + 32);
      node5 = descend<Levels>(node5, lanes + 40);
      node6 = descend<Levels>(node6, lanes + 48);
      node7 = descend<Levels>(node7, lanes + 56);
    }
    addLeaf(node0, sums, count);
    addLeaf(node1, sums + rowBytes, count);
    addLeaf(node2, sums + 2 * rowBytes, count);
    addLeaf(node3, sums + 3 * rowBytes, count);
    addLeaf(node4, sums + 4 * rowBytes, count);
    addLeaf(node5, sums + 5 * rowBytes, count);
    addLeaf(node6, sums + 6 * rowBytes, count);
    addLeaf(node7, sums + 7 * rowBytes, count);
    sums += LANES * rowBytes;
  }
}

function scoreTile(task: i32, thread: i32): void {
  const batch = currentBatch();
  const first = task * WALK_ROWS;
  const rows = min(WALK_ROWS, batch.rows - first);
  const tile = batch.tiles + thread * batch.tileBytes;
  fillTile(tile, first, rows);
  for (let i = 0; i < batch.treeCount; i++) {
    const tree = changetype<PackedTree>(batch.trees + i * offsetof<PackedTree>());
    const sums = batch.sums + (usize(first * batch.outputs + tree.firstOutput) << 3);
    if (tree.hasManyLevels) addTree<u16>(tree, tile, rows, sums);
    else addTree<u8>(tree, tile, rows, sums);
  }
}

export function beginScoring(outputs: i32, columns: i32, levels: usize, tiles: usize, tileBytes: i32): void {
  const batch = currentBatch();
  batch.outputs = outputs;
  batch.columns = columns;
  batch.levels = levels;
  batch.tiles = tiles;
  batch.tileBytes = tileBytes;
}

export function chooseTrees(trees: usize, count: i32): void {
  currentBatch().trees = trees;
  currentBatch().treeCount = count;
}

/** `sums` needs room for a whole number of tiles. */
export function scoreBatch(values: usize, stride: i32, rows: i32, sums: usize, threads: i32): void {
  const batch = currentBatch();
  batch.values = values;
  batch.stride = stride;
  batch.rows = rows;
  batch.sums = sums;
  inParallel(scoreTile, (rows + WALK_ROWS - 1) / WALK_ROWS, threads);
}
