// Counts the cells of a column that would teach its evidence nothing new.
import { AWKWARD, isUtc, momentLength, within } from './cell';
import { ANSWER, recall, remember } from './memo';

// The forms of a cell. src/source/formats/csv/blocks/survey.ts says when each is known.
const INTEGER = 1;
const NEGATIVE = 2;
const FRACTION = 4;
const WHOLE_FRACTION = 8;
const DAY = 16;
const TIME = 32;
const UTC_TIME = 64;
const WORDS = 128;
const OTHER = 256;

/** The letters with which a word or placeholder for "missing" may start: i, k, m, n and u. */
const MISSING_INITIALS = (1 << 8) | (1 << 10) | (1 << 12) | (1 << 13) | (1 << 20);
const LONGEST_MISSING: usize = 9;

// @inline
function formOf(start: usize, end: usize): i32 {
  const first: u32 = load<u8>(start);
  const sign = i32(first === 45);
  const digits = start + sign;
  const length = end - start;
  // A bit for each of the 32 bytes after any sign that is no digit.
  const others = ~(within(v128.load(digits), 48, 10) | (within(v128.load(digits, 16), 48, 10) << 16));
  const point = digits + ctz(others);
  if (point === digits) {
    const letter = (first | 32) - 97;
    // No such word has a digit, as a code like N626VA does.
    const hasDigit = (~others & ((1 << i32(length)) - 1)) !== 0;
    const isSafe = length > LONGEST_MISSING || hasDigit || !((MISSING_INITIALS >> letter) & 1);
    return first >= 0x80 || (letter < 26 && isSafe) ? WORDS : OTHER;
  }
  if (point === end) {
    const isCode = load<u8>(digits) === 48 && end - digits > 1;
    return isCode || end - digits > 15 ? OTHER : INTEGER | (sign * NEGATIVE);
  }
  if (
    load<u8>(point) === 46 &&
    point + 1 < end &&
    length < 32 &&
    digits + ctz(others & (others - 1)) === end
  ) {
    let at = end;
    while (load<u8>(at - 1) === 48) at--;
    return (at === point + 1 ? WHOLE_FRACTION : FRACTION) | (sign * NEGATIVE);
  }
  const moment = momentLength(start, length);
  if (moment === length) return length === 10 ? DAY : TIME;
  if (moment && isUtc(start + moment, end)) return UTC_TIME;
  // Such as an address or a hexadecimal key.
  const letters =
    within(v128.or(v128.load(start), i8x16.splat(32)), 97, 26) & ((1 << min(i32(length), 16)) - 1);
  return !sign && length > LONGEST_MISSING && letters && load<u8>(start + 4) !== 45 ? WORDS : OTHER;
}

/**
 * Goes from row `first` to the next cell that is neither of a `known` form nor remembered, and returns its row.
 * Writes how many of those before it were values, zeros, and plainly numbers or dates.
 */
export function survey(cells: usize, first: i32, rows: i32, known: i32, counts: usize): i32 {
  let values = 0;
  let zeros = 0;
  let numberLike = 0;
  let row = first;
  for (; row < rows; row++) {
    const cell = cells + (row << 3);
    const start: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    if (start === end) continue;
    const form = end & AWKWARD ? OTHER : formOf(start, end);
    if (form & ~known) {
      const slot = recall(cell);
      if (!slot) break;
      values += load<i32>(slot, ANSWER);
      zeros += load<i32>(slot, ANSWER + 4);
      numberLike += load<i32>(slot, ANSWER + 8);
    } else {
      values++;
      zeros += i32(form === INTEGER) & i32(load<u8>(start) === 48);
      numberLike += i32(form !== WORDS);
    }
  }
  store<i32>(counts, values);
  store<i32>(counts, zeros, 4);
  store<i32>(counts, numberLike, 8);
  return row;
}

/** Remembers what one cell adds to the three counts. */
export function keepCounts(cell: usize, counts: usize): void {
  remember(cell, counts, 12);
}
