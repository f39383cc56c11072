// A radix sort for doubles, several times quicker than JavaScript's on the samples that thresholds come from.
import { addTo32, clear, get, set } from '../base/arena';
import { keepUncommon } from './staged';

/** Half of a key is four digits. */
const DIGITS = 256;
const COUNTS_BYTES = 4 * DIGITS;
const MIN_RADIX_VALUES = 64;

/** Unsigned integers in the order of the doubles. */
// @inline
export function sortKey(value: f64): u64 {
  const bits = reinterpret<i64>(value);
  return bits ^ ((bits >> 63) | i64.MIN_VALUE);
}

// @inline
function countDigit(counts: usize, half: u32, digit: u32): void {
  addTo32(counts + digit * COUNTS_BYTES, (half >> (8 * digit)) & (DIGITS - 1), 1);
}

/** `counts` has how many values have each digit. */
function sortByDigit(from: usize, to: usize, count: i32, shift: u64, counts: usize): void {
  for (let digit = 0; digit < DIGITS; digit++) {
    const size = get<u32>(counts, digit);
    set<usize>(counts, digit, to);
    to += size << 3;
  }
  for (const end = from + (count << 3); from < end; from += 8) {
    const next = counts + (usize(u8(sortKey(load<f64>(from)) >> shift)) << 2);
    const at = load<usize>(next);
    store<usize>(next, at + 8);
    store<u64>(at, load<u64>(from));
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
  const counts = spare + (count << 3);
  clear(counts, 4 * COUNTS_BYTES);
  for (let i = 0; i < count; i++) {
    const bits = u32(sortKey(get<f64>(values, i)) >> half);
    countDigit(counts, bits, 0);
    countDigit(counts, bits, 1);
    countDigit(counts, bits, 2);
    countDigit(counts, bits, 3);
  }
  for (let digit = 0; digit < 4; digit += 2) {
    sortByDigit(values, spare, count, half + 8 * digit, counts + digit * COUNTS_BYTES);
    sortByDigit(spare, values, count, half + 8 * digit + 8, counts + (digit + 1) * COUNTS_BYTES);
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

/** Sorts the values that are not missing, and returns their number. `spare` needs room for `all + 512` doubles. */
export function sortKnown(values: usize, all: i32, spare: usize): i32 {
  // A value that fills most of a column is only counted, and put back afterwards.
  const common = reinterpret<f64>(likelyValue(values, all));
  const uncommon = keepUncommon(values, all, common, spare);
  let others = keepUncommon(values, uncommon, NaN, spare);
  const known = others + (isNaN(common) ? 0 : all - uncommon);
  radixSort(values, others, spare);
  let end = known;
  while (others > 0 && get<f64>(values, others - 1) > common)
    set<f64>(values, --end, get<f64>(values, --others));
  while (others < end) set<f64>(values, others++, common);
  return known;
}
