// The rows that a tree learns from: those that it draws, less those that are held out for early stopping.
import { mix, mixFour } from '../../common/mix';
import { get, set } from '../base/arena';
import { DRAW_BITS, emptyCell } from '../base/cells';
import { currentFit, TILE_ROWS } from '../base/fit';
import { drawLimit } from '../base/random';
import { currentBooster } from './booster';

const EVERY_DRAW: u64 = 1 << 32;

export function setSampling(rowRate: f64, treeFeatures: i32, heldOutKey: u32, heldOutRate: f64): void {
  const booster = currentBooster();
  booster.sampleLimit = drawLimit(rowRate);
  booster.heldOutKey = heldOutKey;
  booster.heldOutLimit = drawLimit(heldOutRate);
  currentFit().treeFeatureCount = treeFeatures;
}

export function isHeldOut(row: i32): bool {
  const booster = currentBooster();
  return u64(mix(booster.heldOutKey, row)) < booster.heldOutLimit;
}

// @inline
export function isSampled(row: i32): bool {
  return ((load<u8>(currentBooster().sample + (row >> 3)) >> u8(row & 7)) & 1) !== 0;
}

/** A bit for each row of a tile whose draw is below the limit. */
function drawTile(first: i32, key: u32, limit: u64): u64 {
  if (limit === 0 || limit >= EVERY_DRAW) return limit === 0 ? 0 : u64.MAX_VALUE;
  const limits = i32x4.splat(u32(limit));
  const four = i32x4.splat(4);
  let rows = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  let drawn: u64 = 0;
  for (let i: u64 = 0; i < u64(TILE_ROWS); i += 4, rows = i32x4.add(rows, four)) {
    drawn |= u64(i32x4.bitmask(i32x4.lt_u(mixFour(key, rows), limits))) << i;
  }
  return drawn;
}

/** So that `sumSparseRoot` may add every entry. */
function emptyRows(first: i32, mask: u64): void {
  const fit = currentFit();
  for (; mask !== 0; mask &= mask - 1)
    emptyCell<u64>(fit.statistics + usize(first + i32(ctz(mask))) * fit.cellBytes);
}

/** `from` must start a tile. */
export function drawSample(from: i32, to: i32): void {
  const booster = currentBooster();
  for (let first = from; first < to; first += TILE_ROWS) {
    const drawn = drawTile(first, booster.sampleKey, booster.sampleLimit);
    const heldOut = drawTile(first, booster.heldOutKey, booster.heldOutLimit);
    const present = u64.MAX_VALUE >> u64(max(0, first + TILE_ROWS - to));
    set<u64>(booster.sample, first / TILE_ROWS, drawn & ~heldOut & present);
    if (currentFit().sparseCells > 0) emptyRows(first, (heldOut | ~drawn) & present);
  }
}

/** Lists the rows in the sample, or those outside it, and returns their number. */
export function listRows(entries: usize, sampled: bool): i32 {
  const rows = currentFit().rows;
  let next = entries;
  for (let first = 0; first < rows; first += TILE_ROWS) {
    const present = u64.MAX_VALUE >> u64(max(0, first + TILE_ROWS - rows));
    let mask = get<u64>(currentBooster().sample, first / TILE_ROWS) ^ (sampled ? 0 : present);
    for (; mask !== 0; mask &= mask - 1, next += 4)
      store<u32>(next, ((first + i32(ctz(mask))) << DRAW_BITS) | 1);
  }
  return i32((next - entries) >> 2);
}
