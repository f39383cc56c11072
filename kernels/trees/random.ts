import { get, set } from './arena';

/** The same function as `mix` in src/support/random.ts. */
// @inline
export function mix(key: u32, position: u32): u32 {
  let bits = ((position ^ (position >>> 16)) * 0x9e3779b1) ^ key;
  bits = (bits ^ (bits >>> 16)) * 0x21f0aaad;
  bits = (bits ^ (bits >>> 15)) + key * 0x85ebca6b + 0x6d2b79f5;
  bits = (bits ^ (bits >>> 15)) * 0x735a2d97;
  return bits ^ (bits >>> 15);
}

/** Draws below this limit have the given chance. */
export function drawLimit(chance: f64): u64 {
  return u64(Math.ceil(chance * 4294967296.0));
}

/** Moves `wanted` of the items, drawn without replacement, to the front. Wanting all keeps their order. */
export function drawToFront(items: usize, count: i32, wanted: i32, key: u32): void {
  if (wanted >= count) return;
  for (let i = 0; i < wanted; i++) {
    const drawn = i + i32((u64(mix(key, i)) * u64(count - i)) >> 32);
    const item = get<i32>(items, drawn);
    set<i32>(items, drawn, get<i32>(items, i));
    set<i32>(items, i, item);
  }
}
