// A radix sort for doubles, several times quicker than JavaScript's on the samples that thresholds come from.
import { clear, get, set } from '../base/arena';

const DIGITS = 256;

/** Unsigned integers in the order of the doubles. */
// @inline
export function sortKey(value: f64): u64 {
  const bits = reinterpret<i64>(value);
  return bits ^ ((bits >> 63) | i64.MIN_VALUE);
}

// @inline
function digitOf(value: f64, shift: u64): i32 {
  return i32(sortKey(value) >> shift) & (DIGITS - 1);
}

function sortByDigit(from: usize, to: usize, count: i32, shift: u64, starts: usize): void {
  clear(starts, DIGITS * 4);
  for (let i = 0; i < count; i++) {
    const digit = digitOf(get<f64>(from, i), shift);
    set<i32>(starts, digit, get<i32>(starts, digit) + 1);
  }
  for (let digit = 0, start = 0; digit < DIGITS; digit++) {
    const size = get<i32>(starts, digit);
    set<i32>(starts, digit, start);
    start += size;
  }
  for (let i = 0; i < count; i++) {
    const value = get<f64>(from, i);
    const digit = digitOf(value, shift);
    const at = get<i32>(starts, digit);
    set<f64>(to, at, value);
    set<i32>(starts, digit, at + 1);
  }
}

/** Sorts the values that are not missing, and returns their number. `spare` needs room for `all + 128` doubles. */
export function sortKnown(values: usize, all: i32, spare: usize): i32 {
  let count = 0;
  for (let i = 0; i < all; i++) {
    const value = get<f64>(values, i);
    if (!isNaN(value)) set<f64>(values, count++, value);
  }
  const starts = spare + (count << 3);
  for (let shift: u64 = 0; shift < 64; shift += 16) {
    sortByDigit(values, spare, count, shift, starts);
    sortByDigit(spare, values, count, shift + 8, starts);
  }
  return count;
}
