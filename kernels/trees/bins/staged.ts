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

/** Moves the values other than `common`, which may be NaN, to the front. Lists their rows, and returns their number. */
export function keepUncommon(values: usize, count: i32, common: f64, rows: usize): i32 {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    const value = get<f64>(values, row);
    if (value === common || (isNaN(value) && isNaN(common))) continue;
    set<f64>(values, kept, value);
    set<i32>(rows, kept++, row);
  }
  return kept;
}
