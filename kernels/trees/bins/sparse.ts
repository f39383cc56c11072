// The sparse features' entries, kept both ways: by feature to route rows, and by row to sum them.
// No entry names a feature's common bin, whose cell is worked out as the node's total less the others.
import { addTo32, allocate, allocateZeros, clear, get, set } from '../base/arena';
import { addTo, cellBytesOf } from '../base/cells';
import { Column, columnOf, SPARSE } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';

/** The first cell of a histogram with sparse features sums all of its rows. */
const TOTAL_CELLS = 1;

/** `bins` has a byte for each of `rows`, and equal ones lie together. */
export function placeSparse(feature: i32, commonBin: u8, rows: usize, bins: usize, entries: i32): void {
  const column = columnOf(feature);
  column.slot = SPARSE;
  column.commonBin = commonBin;
  column.entryRows = rows;
  column.entryBins = bins;
  column.entries = entries;
  column.lastFlagging = 0;
}

function countRowEntries(ends: usize): void {
  const fit = currentFit();
  let cells = TOTAL_CELLS;
  for (let feature = 0; feature < fit.features; feature++) {
    const column = columnOf(feature);
    if (column.slot !== SPARSE) continue;
    column.firstCell = cells;
    cells += column.bins + 1;
    for (let i = 0; i < column.entries; i++) addTo32(ends, get<i32>(column.entryRows, i), 1);
  }
  fit.sparseCells = (cells + 15) & -16;
}

/** Lists the entries by row, once every feature has its place. */
export function indexSparseRows(): void {
  const fit = currentFit();
  const starts = allocateZeros(fit.rows + 1, 4);
  countRowEntries(starts);
  for (let row = 1; row <= fit.rows; row++) addTo32(starts, row, get<i32>(starts, row - 1));
  fit.rowStarts = starts;
  fit.rowCells = allocate(get<i32>(starts, fit.rows), 4);
  // Filling each row from its end leaves that end at its start.
  for (let feature = fit.features - 1; feature >= 0; feature--) {
    const column = columnOf(feature);
    for (let i = 0; column.slot === SPARSE && i < column.entries; i++) {
      const at = addTo32(starts, get<i32>(column.entryRows, i), -1);
      set<i32>(fit.rowCells, at, column.firstCell + get<u8>(column.entryBins, i));
    }
  }
  for (let row = 0; fit.stripRows > 1 && row < fit.rows; row += TILE_ROWS) {
    clear(binsAt(fit.denseFeatures, row), TILE_ROWS);
  }
}

export function entriesPerRow(): f64 {
  const fit = currentFit();
  return fit.sparseCells > 0 ? f64(get<i32>(fit.rowStarts, fit.rows)) / f64(fit.rows) : 0;
}

/** The address of a row's first entry, which is also where the row before it ends. */
// @inline
export function rowEntries(row: usize): usize {
  return currentFit().rowCells + (load<u32>(currentFit().rowStarts + (row << 2)) << 2);
}

// @inline
export function addSparseRow<T>(cells: usize, row: usize, value: T): void {
  const cellBytes = cellBytesOf<T>();
  for (let at = rowEntries(row), end = rowEntries(row + 1); at < end; at += 4) {
    addTo<T>(cells + load<u32>(at) * cellBytes, value);
  }
}

// @inline
export function sparseBin(column: Column, row: usize): u8 {
  let at = rowEntries(row);
  const entries = (rowEntries(row + 1) - at) >> 2;
  if (entries === 0) return column.commonBin;
  const lastCell = u32(column.firstCell + column.bins);
  for (let left = entries; left > 1; left -= left >> 1) {
    const middle = at + ((left >> 1) << 2);
    at = select<usize>(middle, at, load<u32>(middle) <= lastCell);
  }
  const bin = load<u32>(at) - column.firstCell;
  return select<u8>(u8(bin), column.commonBin, bin <= u32(column.bins));
}
