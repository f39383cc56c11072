// Works on the values that the host has copied in.
import { get, set } from '../base/arena';

/** Turns floats (`size` 4) or 16-bit codes (2) into doubles, in place. */
export function widen(values: usize, count: i32, size: i32): void {
  if (size === 8) return;
  if (count & 1)
    set<f64>(
      values,
      count - 1,
      size === 4 ? f64(get<f32>(values, count - 1)) : f64(get<i16>(values, count - 1)),
    );
  for (let pair = (count >> 1) - 1; pair >= 0; pair--) {
    const doubles =
      size === 4
        ? f64x2.promote_low_f32x4(v128.load64_zero(values + (usize(pair) << 3)))
        : f64x2.convert_low_i32x4_s(i32x4.extend_low_i16x8_s(v128.load32_zero(values + (usize(pair) << 2))));
    set<v128>(values, pair, doubles);
  }
}

/** A bit for each of two values that differs from `common`. With NaN for that, the known ones do. */
// @inline
function uncommonPair(at: usize, common: v128): i32 {
  const pair = v128.load(at);
  const eitherKnown = v128.or(f64x2.eq(pair, pair), f64x2.eq(common, common));
  return i64x2.bitmask(v128.and(f64x2.ne(pair, common), eitherKnown));
}

/**
 * Moves the values other than `common`, which may be NaN, to the front. Lists their rows, and returns their number.
 * It reads a few values past the last.
 */
export function keepUncommon(values: usize, count: i32, common: f64, rows: usize): i32 {
  const commons = f64x2.splat(common);
  let kept = 0;
  for (let first = 0; first < count; first += 8) {
    const at = values + (first << 3);
    const front = uncommonPair(at, commons) | (uncommonPair(at + 16, commons) << 2);
    const back = uncommonPair(at + 32, commons) | (uncommonPair(at + 48, commons) << 2);
    for (let mask = (front | (back << 4)) & ((1 << min(8, count - first)) - 1); mask; mask &= mask - 1) {
      set<f64>(values, kept, get<f64>(at, ctz(mask)));
      set<i32>(rows, kept++, first + ctz(mask));
    }
  }
  return kept;
}
