// Sorts a node's levels by key. Equal keys keep their order.
import { clear, get, set } from '../base/arena';
import { ROUNDER } from '../base/cells';
import { MAX_CELLS, Workspace } from '../base/workspace';

/** With more levels, it pays to deal them into buckets first. */
const FEW_LEVELS = 16;
/** A byte counts each, as there are at most 255 levels. */
const BUCKETS = 1024;
const EVERY_BYTE: u64 = u64.MAX_VALUE / 255;

// @inline
export function noteLevel(space: Workspace, index: i32, level: i32, key: f64): void {
  set<i32>(space.levels, index, level);
  set<f64>(space.levelKeys, index, key);
}

/** Replaces each bucket's count with the sum up to it. A product with 0x0101... does that within a word. */
function sumUp(counts: usize): void {
  for (let at = counts, before: u64 = 0; at < counts + BUCKETS; at += 8) {
    const sums = load<u64>(at) * EVERY_BYTE;
    store<u64>(at, sums + before * EVERY_BYTE);
    before += sums >> 56;
  }
}

/** Brings the levels nearly into order, in a bucket for each equal part of the keys' range. */
function dealLevels(space: Workspace, count: i32): void {
  const keys = space.levelKeys + MAX_CELLS * 8;
  const starts = space.levelRanks;
  const buckets = starts + MAX_CELLS * 4;
  const levels = buckets + MAX_CELLS * 4;
  let lowest = v128.load64_splat(space.levelKeys);
  let highest = lowest;
  for (let i = 0; i < count; i++) {
    const key = v128.load64_splat(space.levelKeys + (i << 3));
    v128.store64_lane(keys + (i << 3), key, 0);
    set<i32>(levels, i, get<i32>(space.levels, i));
    lowest = f64x2.pmin(lowest, key);
    highest = f64x2.pmax(highest, key);
  }
  const first = f64x2.extract_lane(lowest, 0);
  const perKey = f64(BUCKETS - 1) / (f64x2.extract_lane(highest, 0) - first);
  if (perKey === Infinity) return;
  clear(starts, BUCKETS);
  for (let i = 0; i < count; i++) {
    const bucket = i32(reinterpret<i64>((get<f64>(keys, i) - first) * perKey + ROUNDER)) & (BUCKETS - 1);
    set<i32>(buckets, i, bucket);
    store<u8>(starts + bucket, load<u8>(starts + bucket) + 1);
  }
  sumUp(starts);
  for (let i = count - 1; i >= 0; i--) {
    const start = starts + get<i32>(buckets, i);
    const place = (load<u8>(start) - 1) & 255;
    store<u8>(start, place);
    noteLevel(space, place, get<i32>(levels, i), get<f64>(keys, i));
  }
}

export function sortLevels(space: Workspace, count: i32): void {
  if (count > FEW_LEVELS) dealLevels(space, count);
  const keys = space.levelKeys;
  const levels = space.levels;
  for (let i = 1; i < count; i++) {
    const key = get<f64>(keys, i);
    const level = get<i32>(levels, i);
    let at = i;
    for (; at > 0 && get<f64>(keys, at - 1) > key; at--) {
      set<f64>(keys, at, get<f64>(keys, at - 1));
      set<i32>(levels, at, get<i32>(levels, at - 1));
    }
    set<f64>(keys, at, key);
    set<i32>(levels, at, level);
  }
}
