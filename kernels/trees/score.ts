// Adds up packed trees' leaves for staged rows. src/learners/trees/pack.ts writes the trees.
// A tile of rows walks each tree eight at a time, without a branch: a leaf leads back to itself.
import { BATCH_ADDRESS, get, set } from './arena';
import { inParallel } from './team';

export const TILE_ROWS = 256;
/**
 * A column of a tile is two runs of cells. A number is in both: in the first a missing one stays NaN and goes
 * left, in the second it is infinite and goes right. A category has its code plus 1 in the first.
 */
export const TILE_RUN_BYTES = TILE_ROWS * 8 + 64;
const LANES = 8;
const NODE_BYTES: usize = 24;

@unmanaged
class PackedNode {
  /** Infinite for a leaf or a categorical split. */
  threshold: f64;
  /** Where the run of its feature starts in a tile. */
  run: usize;
  /** The right child follows it. */
  left: usize;
  /** Of a categorical split: a bit for each code that goes right. Of a leaf: its values. */
  data: usize;
  /** All ones for a categorical split. */
  codeMask: u32;
}

@unmanaged
class PackedTree {
  root: usize;
  depth: i32;
  firstOutput: i32;
  outputCount: i32;
  hasCategories: i32;
}

@unmanaged
class Batch {
  trees: usize;
  treeCount: i32;
  outputs: i32;
  columns: i32;
  /** For each column, its number of levels, or 0 when it is numeric. */
  levels: usize;
  /** Doubles, column after column, `stride` apart. */
  values: usize;
  stride: i32;
  rows: i32;
  sums: usize;
  /** One for each thread. */
  tiles: usize;
}

function currentBatch(): Batch {
  return changetype<Batch>(BATCH_ADDRESS);
}

function fillTile(tile: usize, first: i32, count: i32): void {
  const batch = currentBatch();
  for (let column = 0; column < batch.columns; column++) {
    const values = batch.values + (usize(column * batch.stride + first) << 3);
    const run = tile + column * 2 * TILE_RUN_BYTES;
    const levels = f64(get<i32>(batch.levels, column));
    // The lanes past the last row repeat it.
    for (let i = 0, padded = (count + LANES - 1) & -LANES; i < padded; i++) {
      const value = get<f64>(values, min(i, count - 1));
      if (levels > 0) set<i64>(run, i, value >= 0 && value < levels ? i64(value) + 1 : 0);
      else {
        set<f64>(run, i, value);
        set<f64>(run + TILE_RUN_BYTES, i, isNaN(value) ? Infinity : value);
      }
    }
  }
}

// @inline
function descend(node: PackedNode, lane: usize, hasCategories: bool): PackedNode {
  let right = u32(load<f64>(lane + node.run) > node.threshold);
  if (hasCategories) {
    const code = load<u32>(lane + node.run) & node.codeMask;
    right |= (load<u32>(node.data + ((code >> 5) << 2)) >> code) & node.codeMask & 1;
  }
  return changetype<PackedNode>(node.left + right * NODE_BYTES);
}

// @inline
function addLeaf(leaf: PackedNode, sums: usize, count: i32): void {
  store<f64>(sums, load<f64>(sums) + load<f64>(leaf.data));
  for (let k = 1; k < count; k++) set<f64>(sums, k, get<f64>(sums, k) + get<f64>(leaf.data, k));
}

// @inline
function addTree(tree: PackedTree, tile: usize, rows: i32, sums: usize, hasCategories: bool): void {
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
    for (let depth = tree.depth; depth > 0; depth--) {
      node0 = descend(node0, lanes, hasCategories);
      node1 = descend(node1, lanes + 8, hasCategories);
      node2 = descend(node2, lanes + 16, hasCategories);
      node3 = descend(node3, lanes + 24, hasCategories);
      node4 = descend(node4, lanes + 32, hasCategories);
      node5 = descend(node5, lanes + 40, hasCategories);
      node6 = descend(node6, lanes + 48, hasCategories);
      node7 = descend(node7, lanes + 56, hasCategories);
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
  const first = task * TILE_ROWS;
  const rows = min(TILE_ROWS, batch.rows - first);
  const tile = batch.tiles + thread * batch.columns * 2 * TILE_RUN_BYTES;
  fillTile(tile, first, rows);
  for (let i = 0; i < batch.treeCount; i++) {
    const tree = changetype<PackedTree>(batch.trees + i * offsetof<PackedTree>());
    const sums = batch.sums + (usize(first * batch.outputs + tree.firstOutput) << 3);
    if (tree.hasCategories) addTree(tree, tile, rows, sums, true);
    else addTree(tree, tile, rows, sums, false);
  }
}

export function beginScoring(trees: usize, treeCount: i32, outputs: i32, columns: i32, levels: usize): void {
  const batch = currentBatch();
  batch.trees = trees;
  batch.treeCount = treeCount;
  batch.outputs = outputs;
  batch.columns = columns;
  batch.levels = levels;
}

/** `sums` needs room for a whole number of tiles. */
export function scoreBatch(
  values: usize,
  stride: i32,
  rows: i32,
  sums: usize,
  tiles: usize,
  threads: i32,
): void {
  const batch = currentBatch();
  batch.values = values;
  batch.stride = stride;
  batch.rows = rows;
  batch.sums = sums;
  batch.tiles = tiles;
  inParallel(scoreTile, (rows + TILE_ROWS - 1) / TILE_ROWS, threads);
}
