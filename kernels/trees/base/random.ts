import { mix } from '../../common/mix';
import { get, set } from './arena';

/** Draws below this limit have the given chance. */
export function drawLimit(chance: f64): u64 {
  return u64(Math.ceil(chance * 4294967296.0));
}

/** Fills positions `from` to `to - 1` with items drawn from `from` on. Drawing all at once keeps their order. */
export function drawItems(items: usize, count: i32, from: i32, to: i32, key: u32): void {
  if (to - from === count) return;
  for (let i = from; i < to; i++) {
    const drawn = i + drawBelow(count - i, key, i);
    const item = get<i32>(items, drawn);
    set<i32>(items, drawn, get<i32>(items, i));
    set<i32>(items, i, item);
  }
}

/** A whole number below `count`. */
// @inline
export function drawBelow(count: i32, key: u32, position: u32): i32 {
  return i32((u64(mix(key, position)) * u64(count)) >> 32);
}
