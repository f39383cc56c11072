// Writes a column's cells as parquet's plain values, with a bit for each row that has one.
import { AWKWARD, isDigit, isUtc, momentLength, UTC } from './cell';
import { ANSWER, ANSWER_LENGTH, recall, remember } from './memo';

// What may be done with a cell unasked. src/source/formats/csv/blocks/convert.ts has the same numbers.
const AS_DOUBLE = 1;
const AS_INTEGER = 2;
const AS_TEXT = 3;
// 4 is for times whose zone is to be dropped or changed.
const AS_INSTANT = 5;

const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
  1e20, 1e21, 1e22,
]);
const MOST_DECIMALS: usize = 22;
/** Another digit might overflow. */
const FULL: i64 = 100_000_000_000_000_000;

const ONES: u64 = (u64(0x01010101) << 32) | 0x01010101;

/** Where the next value goes. */
export let output: usize = 0;

// @inline
function highHalf(value: f64): f64 {
  const scaled = value * 134217729;
  return scaled - (scaled - value);
}

/** The double nearest to the quotient, or NaN if that is too close to call. The remainder is exact, after Dekker. */
function longQuotient(digits: i64, power: f64): f64 {
  const high = f64(digits);
  const quotient = high / power;
  const product = quotient * power;
  const q = highHalf(quotient);
  const p = highHalf(power);
  const lost = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p);
  const correction = (high - product - lost + f64(digits - i64(high))) / power;
  const nearest = quotient + correction * (1 - 1e-12);
  return nearest === quotient + correction * (1 + 1e-12) ? nearest : NaN;
}

/** The number that 8 digits make, each a byte from 0 to 9. */
// @inline
function joinDigits(digits: u64): i64 {
  const bytes = (u64(0x00ff00ff) << 32) | 0x00ff00ff;
  const pairs = ((digits * 2561) >> 8) & bytes;
  const fours = ((pairs * 6553601) >> 16) & 0xffff0000ffff;
  return (fours * 42949672960001) >> 32;
}

/** Writes a plain number, and returns its length: 0 if it means missing, and -1 if it is not plain. */
// @inline
function writeNumber(start: usize, end: usize, to: usize, isInteger: bool, mark: u32, nulls: usize): i32 {
  const isNegative = load<u8>(start) === 45;
  const first = start + usize(isNegative);
  if (!isDigit(load<u8>(first))) return -1;
  // The first 8 bytes are read at once, at the top of a word, and with the decimal mark closed up.
  const count = min(end - first, 8);
  let at = first + count;
  let bytes = (load<u64>(first) ^ (0x30 * ONES)) << u64(64 - 8 * count);
  const others = ((bytes + 0x76 * ONES) | bytes) & (0x80 * ONES);
  let decimals: usize = 0;
  if (others) {
    const point = at - 1 - usize(clz(others) >> 3);
    decimals = end - point - 1;
    if (others & (others - 1) || decimals === 0 || load<u8>(point) !== mark) return -1;
    bytes = (bytes & ~(2 * others - 1)) | ((bytes & ((others >> 7) - 1)) << 8);
  }
  let digits = joinDigits(bytes);
  for (; at < end; at++) {
    const byte: u32 = load<u8>(at);
    if (isDigit(byte) && digits < FULL) digits = 10 * digits + i64(byte - 48);
    else if (byte === mark && decimals === 0 && at + 1 < end) decimals = end - at - 1;
    else return -1;
  }
  if (decimals > MOST_DECIMALS) return -1;
  const power = load<f64>(POWERS_OF_TEN + (decimals << 3));
  const isExact = digits < 1 << 53;
  const size = decimals === 0 ? f64(digits) : isExact ? f64(digits) / power : longQuotient(digits, power);
  const value = isNegative ? -size : size;
  if (isNaN(value)) return -1;
  for (let each = nulls; !isNaN(load<f64>(each)); each += 8) if (load<f64>(each) === value) return 0;
  if (!isInteger) store<f64>(to, value);
  else if (decimals === 0) store<i64>(to, isNegative ? -digits : digits);
  else if (isExact && f64(i64(size)) * power === f64(digits)) store<i64>(to, i64(value));
  else return -1;
  return 8;
}

// @inline
function writeText(start: usize, length: usize, to: usize): i32 {
  store<u32>(to, length);
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(start + at), 4);
  return i32(4 + length);
}

/** Writes a plain date or time in SQL's spelling, and returns its length, or -1 if it is not plain. */
function writeMoment(start: usize, end: usize, to: usize, mode: i32): i32 {
  const length = momentLength(start, end - start);
  const hasZone = start + length < end;
  if (!length || (hasZone && !(mode === AS_INSTANT && isUtc(start + length, end)))) return -1;
  const written = writeText(start, hasZone ? length + 6 : length, to);
  store<u8>(to + 10, 32, 4);
  if (hasZone) store<u64>(to + length, UTC, 4);
  return written;
}

// @inline
function markNull(present: usize, row: i32): void {
  store<u8>(present + (row >> 3), i32(load<u8>(present + (row >> 3))) & ~(1 << (row & 7)));
}

/**
 * Converts from row `first` up to the next cell that it may not, and has not been told about. Returns its row.
 * `nulls` are the numbers that mean missing, ended by NaN. `present` starts with every bit set.
 */
export function convertCells(
  cells: usize,
  first: i32,
  rows: i32,
  mode: i32,
  mark: u32,
  nulls: usize,
  present: usize,
  from: usize,
): i32 {
  let to = from;
  let row = first;
  for (; row < rows; row++) {
    const cell = cells + (row << 3);
    const start: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    let length = -1;
    if (start === end && mode !== 0) length = 0;
    else if (!(end & AWKWARD)) {
      if (mode === AS_DOUBLE || mode === AS_INTEGER)
        length = writeNumber(start, end, to, mode === AS_INTEGER, mark, nulls);
      else if (mode === AS_TEXT) length = writeText(start, end - start, to);
      else if (mode !== 0) length = writeMoment(start, end, to, mode);
    }
    if (length < 0) {
      const slot = recall(cell);
      if (!slot) break;
      v128.store(to, v128.load(slot, ANSWER));
      store<u64>(to, load<u64>(slot, ANSWER + 16), 16);
      length = load<i32>(slot, ANSWER_LENGTH);
    }
    if (length === 0) markNull(present, row);
    to += length;
  }
  output = to;
  return row;
}

/** Takes the `length` bytes that JavaScript has written at `output` for the row's value. */
export function keepConverted(cell: usize, row: i32, present: usize, length: i32): void {
  remember(cell, output, length);
  if (length === 0) markNull(present, row);
  output += length;
}
