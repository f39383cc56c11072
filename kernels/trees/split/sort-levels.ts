// Sorts a node's levels by key. Equal keys keep their order.
import { addTo32, clear, get, set } from '../base/arena';
import { MAX_CELLS, Workspace } from '../base/workspace';

/** With more levels, it pays to deal them into buckets first. */
const FEW_LEVELS = 16;

// @inline
export function noteLevel(space: Workspace, index: i32, level: i32, key: f64): void {
  set<i32>(space.levels, index, level);
  set<f64>(space.levelKeys, index, key);
}

/** Brings the levels nearly into order, in a bucket for each equal part of the keys' range. */
function dealLevels(space: Workspace, count: i32): void {
  const keys = space.levelKeys + MAX_CELLS * 8;
  const starts = space.levelRanks;
  const buckets = starts + MAX_CELLS * 4;
  const levels = buckets + MAX_CELLS * 4;
  let lowest = get<f64>(space.levelKeys, 0);
  let highest = lowest;
  for (let i = 0; i < count; i++) {
    const key = get<f64>(space.levelKeys, i);
    set<f64>(keys, i, key);
    set<i32>(levels, i, get<i32>(space.levels, i));
    if (key < lowest) lowest = key;
    if (key > highest) highest = key;
  }
  const perKey = f64(MAX_CELLS - 1) / (highest - lowest);
  if (perKey === Infinity) return;
  clear(starts, MAX_CELLS * 4);
  for (let i = 0; i < count; i++) {
    const bucket = i32((get<f64>(keys, i) - lowest) * perKey);
    set<i32>(buckets, i, bucket);
    addTo32(starts, bucket, 1);
  }
  for (let bucket = 0, end = 0; bucket < MAX_CELLS; bucket++) end = addTo32(starts, bucket, end);
  for (let i = count - 1; i >= 0; i--) {
    noteLevel(space, addTo32(starts, get<i32>(buckets, i), -1), get<i32>(levels, i), get<f64>(keys, i));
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
