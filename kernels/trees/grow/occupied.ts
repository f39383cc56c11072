// Splits for nodes that leave most of a feature's cells empty. Each cell that gets a row is marked, and only
// the marked ones are gathered, tried and emptied again. So the cost follows the rows, and not the bins.
import { get, set } from '../base/arena';
import {
  addTo,
  cellBytesOf,
  copyCell,
  DRAW_BITS,
  emptyCell,
  MAX_DRAWS,
  valueOfRow,
  wordOfRow,
} from '../base/cells';
import { cellsOf, columnOf } from '../base/columns';
import { binsAt, currentFit, rowOffset } from '../base/fit';
import { Node } from '../base/node';
import { FEW_ROW_BYTES, Workspace } from '../base/workspace';
import { rowEntries } from '../bins/sparse';
import { isHopelessFlag } from '../split/search';
import { tryThresholds } from '../split/thresholds';

const MARK: u8 = 255;

/** Gathers a feature's marked cells, leaves them and their marks 0, and tries the thresholds between them. */
// @inline
function tryMarked<T>(space: Workspace, node: Node, feature: i32, cells: usize, marks: usize): void {
  const cellBytes = cellBytesOf<T>();
  const missing = columnOf(feature).bins;
  const bins = space.occupiedBins;
  const hasMissing = load<u8>(marks + missing) !== 0;
  // A full scan would also try the missing values alone on the left, at the first bin.
  if (hasMissing) store<u8>(marks, MARK);
  let next = space.occupiedCells;
  let count = 0;
  for (let first = 0; first < missing; first += 64) {
    let mask =
      u64(i8x16.bitmask(v128.load(marks + first))) |
      (u64(i8x16.bitmask(v128.load(marks + first, 16))) << 16) |
      (u64(i8x16.bitmask(v128.load(marks + first, 32))) << 32) |
      (u64(i8x16.bitmask(v128.load(marks + first, 48))) << 48);
    if (missing - first < 64) mask &= (u64(1) << u64(missing - first)) - 1;
    for (; mask !== 0; mask &= mask - 1, next += cellBytes) {
      const bin = first + i32(ctz(mask));
      copyCell<T>(next, cells + bin * cellBytes);
      emptyCell<T>(cells + bin * cellBytes);
      store<u8>(marks + bin, 0);
      set<u8>(bins, count++, u8(bin));
    }
  }
  copyCell<T>(next, cells + missing * cellBytes);
  emptyCell<T>(cells + missing * cellBytes);
  store<u8>(marks + missing, 0);
  if (count > 1 || hasMissing) tryThresholds(space, node, feature, space.occupiedCells, count, bins);
}

/** Works out once what `tryFewRows` needs of each entry. */
export function noteFewRows<T>(space: Workspace, entries: usize, count: i32): void {
  const fit = currentFit();
  for (let i = 0, own = space.fewRows; i < count; i++, own += FEW_ROW_BYTES) {
    const entry = get<u32>(entries, i);
    const row = entry >> DRAW_BITS;
    store<T>(own, valueOfRow<T>(fit.statistics, row, entry & MAX_DRAWS));
    store<usize>(own, rowOffset(row, fit.rowBytes, fit.stripRows - 1), 16);
    store<usize>(own, space.loneCells + wordOfRow<T>(fit.statistics, row), 20);
  }
}

export function tryFewRows<T>(space: Workspace, node: Node, feature: i32, count: i32): void {
  const cellBytes = cellBytesOf<T>();
  const bins = binsAt(columnOf(feature).slot, 0);
  const marks = space.loneMarks;
  for (let own = space.fewRows, end = own + count * FEW_ROW_BYTES; own < end; own += FEW_ROW_BYTES) {
    const bin = usize(load<u8>(bins + load<usize>(own, 16)));
    addTo<T>(load<usize>(own, 20) + bin * cellBytes, load<T>(own));
    store<u8>(marks + bin, MARK);
  }
  tryMarked<T>(space, node, feature, space.loneCells, marks);
}

/** Sums the entries for all sparse features at once. */
export function markSparseCells<T>(space: Workspace, entries: usize, count: i32): void {
  const statistics = currentFit().statistics;
  const cellBytes = cellBytesOf<T>();
  const marks = space.sparseMarks;
  for (let i = 0; i < count; i++) {
    const row = get<u32>(entries, i) >> DRAW_BITS;
    const value = valueOfRow<T>(statistics, row, get<u32>(entries, i) & MAX_DRAWS);
    const cells = space.sparseCells + wordOfRow<T>(statistics, row);
    for (let at = rowEntries(row), end = rowEntries(row + 1); at < end; at += 4) {
      const cell = load<u32>(at);
      addTo<T>(cells + cell * cellBytes, value);
      store<u8>(marks + cell, MARK);
    }
  }
}

// @inline
export function trySparse<T>(space: Workspace, node: Node, feature: i32): void {
  const column = columnOf(feature);
  const marks = space.sparseMarks + column.firstCell;
  if (column.bins < 16 && (i8x16.bitmask(v128.load(marks)) & ((2 << column.bins) - 1)) === 0) return;
  const cells = cellsOf(space.sparseCells, column);
  if (isHopelessFlag(space, node, column, cells)) return;
  store<u8>(marks + column.commonBin, MARK);
  tryMarked<T>(space, node, feature, cells, marks);
}

/** Empties the cells of the sparse features that were not tried. */
export function unmarkSparseCells<T>(space: Workspace): void {
  const cellBytes = cellBytesOf<T>();
  for (let first = 0, end = currentFit().sparseCells; first < end; first += 16) {
    for (let mask = i8x16.bitmask(v128.load(space.sparseMarks + first)); mask !== 0; mask &= mask - 1) {
      const cell = first + ctz(mask);
      emptyCell<T>(space.sparseCells + cell * cellBytes);
      store<u8>(space.sparseMarks + cell, 0);
    }
  }
}
