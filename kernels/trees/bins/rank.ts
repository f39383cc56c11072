// Counts the thresholds below each value, for a fit's bins and for scoring.
import { allocate, clear, get, releaseFrom } from '../base/arena';
import { TILE_ROWS } from '../base/fit';

export const FOUND_BYTES = TILE_ROWS * 8;

// @inline
function searchPair(at: usize, toValues: usize, pivots: usize, steps: v128): void {
  const pair = v128.load64_lane(pivots + load<u32>(at, 8), v128.load64_zero(pivots + load<u32>(at)), 1);
  v128.store(at, i64x2.add(v128.load(at), v128.and(f64x2.lt(pair, v128.load(at + toValues)), steps)));
}

/**
 * A binary search of `steps` steps, without branches. A tile of values takes each step together, so that no load
 * waits for another. `found` is room for where each has got to. It reads a few values past the last.
 */
export function searchTile(values: usize, count: i32, table: usize, steps: i32, found: usize): void {
  const end = found + (count << 3);
  const toValues = values - found;
  clear(found, FOUND_BYTES);
  for (let step = usize(4) << steps; step >= 8; step >>= 1) {
    const pivots = table + step - 8;
    const sizes = i64x2.splat(step);
    let at = found;
    do {
      searchPair(at, toValues, pivots, sizes);
      searchPair(at + 16, toValues, pivots, sizes);
      at += 32;
    } while (at < end);
  }
}

// @inline
export function rankFound(values: usize, found: usize, index: i32, missing: i32): i32 {
  return isNaN(get<f64>(values, index)) ? missing : get<i32>(found, 2 * index) >> 3;
}

/** `thresholds` rise, and are padded with infinities to 2 ^ `steps`. A missing value gets 255. */
export function rankValues(values: usize, count: i32, thresholds: usize, steps: i32, ranks: usize): void {
  const found = allocate(1, FOUND_BYTES);
  for (; count > 0; count -= TILE_ROWS, values += FOUND_BYTES, ranks += TILE_ROWS) {
    const some = min(count, TILE_ROWS);
    searchTile(values, some, thresholds, steps, found);
    for (let i = 0; i < some; i++) store<u8>(ranks + i, rankFound(values, found, i, 255));
  }
  releaseFrom(found);
}
