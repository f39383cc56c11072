import { mix, mixFour } from '../common/mix';

/** A whole number below `count`. The same as `Math.floor(uniform(key, position) * count)` in the host. */
// @inline
function drawBelow(key: u32, position: u32, count: i32): u32 {
  return u32((u64(mix(key, position)) * u64(count)) >> 32);
}

/** Writes `count` numbers below `rows`: a keyed one from each of as many equal stretches. */
export function spreadPlaces(places: usize, count: i32, rows: i32): void {
  for (let i = 0, start: u32 = 0; i < count; i++) {
    const end = u32((u64(i + 1) * u64(rows)) / u64(count));
    store<u32>(places + (i << 2), start + (mix(count, i) % (end - start)));
    start = end;
  }
}

/** Replaces each unit with the number of its block. */
export function dealUnits(units: usize, rows: i32, key: u32, blocks: i32): void {
  for (const end = units + (rows << 2); units < end; units += 4)
    store<u32>(units, drawBelow(key, load<u32>(units), blocks));
}

/** Replaces each position with its key, four at a time. */
export function mixAll(positions: usize, count: i32, key: u32, first: u32): void {
  const offset = i32x4.splat(first);
  for (const end = positions + (count << 2); positions < end; positions += 16)
    v128.store(positions, mixFour(key, i32x4.add(v128.load(positions), offset)));
}

/**
 * Draws `blocks` of the blocks, with replacement, and adds up each of their `width` sums.
 * Sums are taken in pairs, so both arrays need room for one double more; `drawn` needs `blocks + 3` words.
 */
export function sumResample(
  blockSums: usize,
  blocks: i32,
  width: i32,
  key: u32,
  sums: usize,
  drawn: usize,
): void {
  const bytes = usize(width) << 3;
  const counts = i32x4.splat(blocks);
  let positions = i32x4(0, 1, 2, 3);
  for (let draw = 0; draw < blocks; draw += 4, positions = i32x4.add(positions, i32x4.splat(4))) {
    const bits = mixFour(key, positions);
    const picks = i32x4.shuffle(
      i64x2.extmul_low_i32x4_u(bits, counts),
      i64x2.extmul_high_i32x4_u(bits, counts),
      1,
      3,
      5,
      7,
    );
    v128.store(
      drawn + (draw << 2),
      i32x4.add(i32x4.splat(i32(blockSums)), i32x4.mul(picks, i32x4.splat(i32(bytes)))),
    );
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    let pair = f64x2.splat(0);
    for (let draw = 0; draw < blocks; draw++)
      pair = f64x2.add(pair, v128.load(load<u32>(drawn + (draw << 2)) + at));
    v128.store(sums + at, pair);
  }
}

export function countUp(numbers: usize, from: i32, count: i32): void {
  for (let i = 0; i < count; i++) store<i32>(numbers + (i << 2), from + i);
}
