// Adds up packed trees' leaves for rows whose features are staged as bytes. src/learn/trees/pack.ts writes the trees.
//
// A tile of rows goes through a tree's top together, as masks with a bit for each row. So a split costs a few
// instructions for all of them. The sides that a row took spell a byte, which tells where it has come out.
// Below the top few rows share a split, and each walks on alone.
import { BATCH_ADDRESS, clear, get, set } from './base/arena';
import { inParallel } from './base/team';

const TILE_ROWS = 512;
/** As many as a byte has bits. */
export const TOP_LEVELS = 8;
/** Row r has the bit `r / MASK_BYTES` of the byte `r % MASK_BYTES`. */
export const MASK_BYTES = TILE_ROWS / 8;

// A thread's memory. It starts with a mask for each level, of the rows that went right there.
const REACHED = TOP_LEVELS * MASK_BYTES;
const PLACES = REACHED + (TOP_LEVELS + 1) * MASK_BYTES;
const WALKING = PLACES + 4 * TILE_ROWS;
/** A mask for each test of the tops, of the rows that go left. */
export const ANSWERS = WALKING + 4 * TILE_ROWS;

/** Its fields are followed by a bit for each value of the column's byte, which is set if that goes left. */
@unmanaged
class Test {
  /** Where the column starts among the staged bytes. */
  column: usize;
}

/** A parent comes before its children. Each field is the distance to a mask from the first of its kind. */
@unmanaged
class TopSplit {
  answer: usize;
  /** The rows that reach it. Those that go right stay in that mask, and the others get the next. */
  reached: usize;
  level: usize;
}

/** A place is the address of a leaf's values, or 1 more than the address of such a split. */
@unmanaged
class DeepSplit {
  test: Test;
  right: usize;
  left: usize;
}

@unmanaged
class PackedTree {
  topSplits: usize;
  /** Where the top splits end: a place for each byte that they can spell. */
  exits: usize;
  isDeep: i32;
  firstOutput: i32;
  outputCount: i32;
}

@unmanaged
class Ensemble {
  outputs: i32;
  trees: usize;
  treeCount: i32;
  /** Their addresses. */
  topTests: usize;
  topTestCount: i32;
}

@unmanaged
class Batch {
  ensemble: Ensemble;
  bytes: usize;
  rows: i32;
  sums: usize;
  /** The memory of each thread. */
  tiles: usize;
}

function answer(test: Test, bytes: usize, mask: usize): void {
  const low = v128.load(changetype<usize>(test), offsetof<Test>());
  const high = v128.load(changetype<usize>(test), offsetof<Test>() + 16);
  const bits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  const column = bytes + test.column;
  const seven = i8x16.splat(7);
  const sixteen = i8x16.splat(16);
  const thirtyOne = i8x16.splat(31);
  for (let at = 0; at < MASK_BYTES; at += 16) {
    let lefts = i8x16.splat(0);
    for (let bit = 7; bit >= 0; bit--) {
      const values = v128.load(column + at + bit * MASK_BYTES);
      const index = v128.and(i16x8.shr_u(values, 3), thirtyOne);
      const found = v128.or(i8x16.swizzle(low, index), i8x16.swizzle(high, v128.xor(index, sixteen)));
      const own = i8x16.swizzle(bits, v128.and(values, seven));
      lefts = i8x16.sub(i8x16.add(lefts, lefts), i8x16.eq(v128.and(found, own), own));
    }
    v128.store(mask + at, lefts);
  }
}

// @inline
function divide(reached: usize, answer: usize, level: usize, at: usize): void {
  const rows = v128.load(reached + at);
  const lefts = v128.and(rows, v128.load(answer + at));
  const rights = v128.xor(rows, lefts);
  v128.store(reached + at, rights);
  v128.store(reached + at, lefts, MASK_BYTES);
  v128.store(level + at, v128.or(v128.load(level + at), rights));
}

/** One of three steps that turn eight masks into a byte for each row, in place. `pattern` has the bits that stay. */
// @inline
function swapBits(masks: usize, distance: i32, pattern: u8): void {
  const staying = i8x16.splat(pattern);
  const apart = distance * MASK_BYTES;
  for (let first = masks; first < masks + TILE_ROWS; first += 2 * apart) {
    for (let at = first; at < first + apart; at += 16) {
      const one = v128.load(at);
      const other = v128.load(at + apart);
      const change = v128.and(v128.xor(i16x8.shr_u(one, distance), other), staying);
      v128.store(at, v128.xor(one, i16x8.shl(change, distance)));
      v128.store(at + apart, v128.xor(other, change));
    }
  }
}

/** Leaves each row's byte at the tile's start. */
function passTop(tree: PackedTree, tile: usize): void {
  clear(tile, REACHED);
  for (let at = 0; at < MASK_BYTES; at += 16) v128.store(tile + at, i8x16.splat(-1), REACHED);
  for (let at = tree.topSplits, end = tree.exits; at < end; at += offsetof<TopSplit>()) {
    const split = changetype<TopSplit>(at);
    const reached = tile + REACHED + split.reached;
    const answer = tile + ANSWERS + split.answer;
    const level = tile + split.level;
    divide(reached, answer, level, 0);
    divide(reached, answer, level, 16);
    divide(reached, answer, level, 32);
    divide(reached, answer, level, 48);
  }
  swapBits(tile, 4, 0x0f);
  swapBits(tile, 2, 0x33);
  swapBits(tile, 1, 0x55);
}

/** Writes each row's leaf to `PLACES`. The rows take a step each in turn, so that none waits for memory alone. */
function walkOn(exits: usize, tile: usize, bytes: usize, rows: i32): void {
  const places = tile + PLACES;
  const walking = tile + WALKING;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const place = get<usize>(exits, get<u8>(tile, row));
    set<usize>(places, row, place);
    set<i32>(walking, count, row);
    count += i32(place & 1);
  }
  while (count > 0) {
    const before = count;
    count = 0;
    for (let i = 0; i < before; i++) {
      const row = get<i32>(walking, i);
      const split = get<usize>(places, row) - 1;
      const test = changetype<DeepSplit>(split).test;
      const value: u32 = get<u8>(bytes + test.column, row);
      const isLeft = (get<u32>(changetype<usize>(test) + offsetof<Test>(), value >> 5) >> value) & 1;
      const place = get<usize>(split + offsetof<DeepSplit>('right'), isLeft);
      set<usize>(places, row, place);
      set<i32>(walking, count, row);
      count += i32(place & 1);
    }
  }
}

// @inline
function addLeaves(tree: PackedTree, tile: usize, rows: i32, sums: usize, outputs: i32, isDeep: bool): void {
  const exits = tree.exits;
  const rowBytes = usize(outputs) << 3;
  for (let output = 0; output < tree.outputCount; output++) {
    let sum = sums + (usize(tree.firstOutput + output) << 3);
    for (let row = 0; row < rows; row++, sum += rowBytes) {
      const leaf = isDeep ? get<usize>(tile + PLACES, row) : get<usize>(exits, get<u8>(tile, row));
      store<f64>(sum, load<f64>(sum) + get<f64>(leaf, output));
    }
  }
}

function addTree(tree: PackedTree, tile: usize, bytes: usize, rows: i32, sums: usize, outputs: i32): void {
  passTop(tree, tile);
  if (tree.isDeep) {
    walkOn(tree.exits, tile, bytes, rows);
    addLeaves(tree, tile, rows, sums, outputs, true);
  } else addLeaves(tree, tile, rows, sums, outputs, false);
}

function scoreTile(task: i32, thread: i32): void {
  const batch = changetype<Batch>(BATCH_ADDRESS);
  const ensemble = batch.ensemble;
  const first = task * TILE_ROWS;
  const rows = min(TILE_ROWS, batch.rows - first);
  const tile = batch.tiles + thread * (ANSWERS + ensemble.topTestCount * MASK_BYTES);
  const bytes = batch.bytes + first;
  const sums = batch.sums + (usize(first * ensemble.outputs) << 3);
  for (let i = 0; i < ensemble.topTestCount; i++)
    answer(get<Test>(ensemble.topTests, i), bytes, tile + ANSWERS + i * MASK_BYTES);
  for (let i = 0; i < ensemble.treeCount; i++) {
    const tree = changetype<PackedTree>(ensemble.trees + i * offsetof<PackedTree>());
    addTree(tree, tile, bytes, rows, sums, ensemble.outputs);
  }
}

/** Each column of `bytes` needs room for a whole number of tiles. */
export function scoreBatch(
  ensemble: usize,
  bytes: usize,
  rows: i32,
  sums: usize,
  tiles: usize,
  threads: i32,
): void {
  const batch = changetype<Batch>(BATCH_ADDRESS);
  batch.ensemble = changetype<Ensemble>(ensemble);
  batch.bytes = bytes;
  batch.rows = rows;
  batch.sums = sums;
  batch.tiles = tiles;
  inParallel(scoreTile, (rows + TILE_ROWS - 1) / TILE_ROWS, threads);
}
