// Sums of rows. In loops, a type parameter picks the form of a cell: `i64` for one word, `v128` for two,
// and `u64` for a word for each of more than two classes.
import { allocate, clear, get } from './arena';
import { Cells, currentFit, paddedRows, TILE_ROWS } from './fit';

/** An entry is a row number above the number of times that the row was drawn. */
export const DRAW_BITS: u32 = 4;
export const MAX_DRAWS: u32 = (1 << DRAW_BITS) - 1;
export const CLASS_BITS = 16;

/** `maxCount` bounds the row count of a node. */
export function chooseCells(cells: Cells, classes: i32, maxCount: i32): void {
  const fit = currentFit();
  fit.cells = cells;
  fit.classes = classes;
  fit.cellBytes = cells === Cells.Classes ? classes * 8 : cells === Cells.Wide ? 16 : 8;
  fit.countBits = 32 - clz(maxCount);
  const rowBytes = fit.cellBytes === 16 ? 16 : 8;
  fit.statistics = allocate(paddedRows(), rowBytes);
  clear(fit.statistics + usize(paddedRows() - TILE_ROWS) * rowBytes, TILE_ROWS * rowBytes);
}

/** The finest power of two in which `total` can be counted with `bits` bits, leaving one for rounding. */
export function unitFor(total: f64, bits: i32): f64 {
  const exponent = i32(reinterpret<u64>(max(total, 1e-100)) >> 52) + 2 - bits;
  return reinterpret<f64>(u64(exponent) << 52);
}

/** The bits that a cell has for the size of its sum of targets. Narrow ones stay within a double's. */
export function sumBits(): i32 {
  const fit = currentFit();
  return fit.cells === Cells.Wide ? 63 : min(52, 63 - fit.countBits);
}

// @inline
export function rowsOfWord(word: i64): i32 {
  return i32(word) & ((1 << currentFit().countBits) - 1);
}

export function weightOfClasses(cell: usize): i64 {
  let weight: i64 = 0;
  for (let k = 0, classes = currentFit().classes; k < classes; k++) weight += get<i64>(cell, k);
  return weight;
}

// @inline
export function rowsIn(cell: usize): i32 {
  const fit = currentFit();
  return rowsOfWord(
    fit.cells === Cells.Classes ? weightOfClasses(cell) : load<i64>(cell + fit.cellBytes - 8),
  );
}

// @inline
export function sumIn(cell: usize): i64 {
  return load<i64>(cell) >> (currentFit().cells === Cells.Wide ? 0 : currentFit().countBits);
}

// @inline
export function hessianIn(cell: usize): i64 {
  const fit = currentFit();
  return fit.cells === Cells.Wide ? load<i64>(cell, 8) >> fit.countBits : i64(rowsOfWord(load<i64>(cell)));
}

/** Adds `count` cells, times `sign`, to the cell at `total`, which may be one of them. */
export function addCells(total: usize, cells: usize, count: i32, sign: i64 = 1): void {
  const bytes = usize(currentFit().cellBytes);
  const end = cells + count * bytes;
  if (bytes === 16 || (bytes === 8 && count > 8)) {
    let sum = i64x2.splat(0);
    for (; cells + 64 <= end; cells += 64) {
      const front = i64x2.add(v128.load(cells), v128.load(cells, 16));
      sum = i64x2.add(sum, i64x2.add(front, i64x2.add(v128.load(cells, 32), v128.load(cells, 48))));
    }
    for (; cells + 16 <= end; cells += 16) sum = i64x2.add(sum, v128.load(cells));
    if (bytes === 16) {
      v128.store(total, sign > 0 ? i64x2.add(v128.load(total), sum) : i64x2.sub(v128.load(total), sum));
      return;
    }
    const words =
      i64x2.extract_lane(sum, 0) + i64x2.extract_lane(sum, 1) + (cells < end ? load<i64>(cells) : 0);
    store<i64>(total, load<i64>(total) + sign * words);
    return;
  }
  for (let word: usize = 0; word < bytes; word += 8) {
    let sum: i64 = 0;
    for (let at = cells + word; at < end; at += bytes) sum += load<i64>(at);
    store<i64>(total + word, load<i64>(total + word) + sign * sum);
  }
}

// @inline
export function cellBytesOf<T>(): usize {
  return isVector<T>() || isSigned<T>() ? sizeof<T>() : usize(currentFit().cellBytes);
}

/** What a row adds, `times` over. */
// @inline
export function valueOfRow<T>(statistics: usize, row: usize, times: i64): T {
  const own = statistics + row * sizeof<T>();
  if (isVector<T>()) return i64x2(load<i64>(own) * times, load<i64>(own, 8) * times) as T;
  else return ((isSigned<T>() ? load<i64>(own) : load<i64>(own) >>> CLASS_BITS) * times) as T;
}

/** Where in a cell it adds that. */
// @inline
export function wordOfRow<T>(statistics: usize, row: usize): usize {
  return isVector<T>() || isSigned<T>() ? 0 : usize(load<u16>(statistics + (row << 3))) << 3;
}

// @inline
export function plus<T>(cell: T, value: T): T {
  if (isVector<T>()) return i64x2.add(cell as v128, value as v128) as T;
  else return (i64(cell) + i64(value)) as T;
}

// @inline
export function addTo<T>(cell: usize, value: T): void {
  store<T>(cell, plus<T>(load<T>(cell), value));
}

// @inline
export function emptyCell<T>(cell: usize): void {
  if (isVector<T>()) v128.store(cell, i64x2.splat(0));
  else if (isSigned<T>()) store<i64>(cell, 0);
  else for (let at = cellBytesOf<T>(); at > 0; at -= 8) store<i64>(cell + at - 8, 0);
}

// @inline
export function copyCell<T>(to: usize, from: usize): void {
  if (isVector<T>() || isSigned<T>()) store<T>(to, load<T>(from));
  else for (let at: usize = 0; at < cellBytesOf<T>(); at += 8) store<i64>(to + at, load<i64>(from + at));
}

/** Adding this to a double below 2^51 rounds it, and leaves the integer in the low bits. */
export const ROUNDER: f64 = 6755399441055744.0;
