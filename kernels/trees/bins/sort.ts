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

function radixSort(values: usize, count: i32, spare: usize): void {
  const starts = spare + (count << 3);
  for (let shift: u64 = 0; shift < 64; shift += 16) {
    sortByDigit(values, spare, count, shift, starts);
    sortByDigit(spare, values, count, shift + 8, starts);
  }
}

/** The bits of the value that most of the first few have, if there is one. */
function likelyValue(values: usize, count: i32): u64 {
  let leader: u64 = 0;
  for (let i = 0, lead = 0; i < min(count, 256); i++) {
    if (lead === 0) leader = get<u64>(values, i);
    lead += get<u64>(values, i) === leader ? 1 : -1;
  }
  return leader;
}

/** Sorts the values that are not missing, and returns their number. `spare` needs room for `all + 128` doubles. */
export function sortKnown(values: usize, all: i32, spare: usize): i32 {
  // A value that fills most of a column is only counted, and put back afterwards.
  const common = likelyValue(values, all);
  let known = 0;
  let others = 0;
  for (let i = 0; i < all; i++) {
    const value = get<f64>(values, i);
    set<f64>(values, others, value);
    known += i32(!isNaN(value));
    others += i32(!isNaN(value)) & i32(reinterpret<u64>(value) !== common);
  }
  radixSort(values, others, spare);
  const commonKey = sortKey(reinterpret<f64>(common));
  let end = known;
  while (others > 0 && sortKey(get<f64>(values, others - 1)) > commonKey)
    set<f64>(values, --end, get<f64>(values, --others));
  while (others < end) set<u64>(values, others++, common);
  return known;
}
