// A radix sort for doubles, several times quicker than JavaScript's on the samples that thresholds come from.
import { clear, get, set } from '../base/arena';

const DIGITS = 256;
const MIN_RADIX_VALUES = 64;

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

function insertionSort(values: usize, from: i32, to: i32): void {
  for (let i = from + 1; i < to; i++) {
    const value = get<f64>(values, i);
    let at = i;
    for (; at > from && sortKey(get<f64>(values, at - 1)) > sortKey(value); at--)
      set<f64>(values, at, get<f64>(values, at - 1));
    set<f64>(values, at, value);
  }
}

/** Sorts by one half of the keys' bits. */
function sortByHalf(values: usize, count: i32, spare: usize, half: u64): void {
  const starts = spare + (count << 3);
  for (let shift = half; shift < half + 32; shift += 16) {
    sortByDigit(values, spare, count, shift, starts);
    sortByDigit(spare, values, count, shift + 8, starts);
  }
}

/** The high halves tell most values apart, so the low ones are read only where those tie. */
function radixSort(values: usize, count: i32, spare: usize): void {
  sortByHalf(values, count, spare, 32);
  for (let from = 0, to = 1; from < count; from = to++) {
    const first = get<u64>(values, from);
    let differences: u64 = 0;
    for (; to < count && (get<u64>(values, to) ^ first) >> 32 === 0; to++)
      differences |= get<u64>(values, to) ^ first;
    if (differences === 0) continue;
    if (to - from < MIN_RADIX_VALUES) insertionSort(values, from, to);
    else sortByHalf(values + (from << 3), to - from, spare, 0);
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
    if (isNaN(value)) continue;
    known++;
    if (reinterpret<u64>(value) !== common) set<f64>(values, others++, value);
  }
  radixSort(values, others, spare);
  const commonKey = sortKey(reinterpret<f64>(common));
  let end = known;
  while (others > 0 && sortKey(get<f64>(values, others - 1)) > commonKey)
    set<f64>(values, --end, get<f64>(values, --others));
  while (others < end) set<u64>(values, others++, common);
  return known;
}
