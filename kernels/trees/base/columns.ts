// Where each feature's bins lie. A dense feature has a byte for every row. A sparse one lists the rows
// that differ from its common value.
import { allocate, get, set } from './arena';
import { currentFit } from './fit';
import { drawItems } from './random';

export const SPARSE = -1;
/** Dense features lie this many cells apart. The spare ones keep their first bins out of each other's cache sets. */
export const FEATURE_CELLS = 256 + 8;

@unmanaged
export class Column {
  /** The bin after these holds the missing values. */
  bins: i32;
  categorical: bool;
  /** 1 or -1 when the prediction may only rise or fall with this feature. */
  monotone: i8;
  commonBin: u8;
  /** Its place among a row's bytes, or `SPARSE`. */
  slot: i32;
  /** In a histogram of the current tree. */
  firstCell: i32;
  entryRows: usize;
  entryBins: usize;
  entries: i32;
  /** The last pass in which it routed rows. */
  lastFlagging: i32;
}

// @inline
export function columnOf(feature: i32): Column {
  return changetype<Column>(currentFit().columns + feature * offsetof<Column>());
}

export function allocateColumns(): void {
  currentFit().columns = allocate(currentFit().features, offsetof<Column>());
}

export function describeFeature(feature: i32, bins: i32, categorical: bool, monotone: i8): void {
  const column = columnOf(feature);
  column.bins = bins;
  column.categorical = categorical;
  column.monotone = monotone;
  if (monotone) currentFit().hasMonotone = true;
}

export function histogramBytes(): i32 {
  const fit = currentFit();
  return (fit.sparseCells + fit.denseFeatures * FEATURE_CELLS) * fit.cellBytes;
}

// @inline
export function cellsOf(histogram: usize, column: Column): usize {
  return histogram + column.firstCell * currentFit().cellBytes;
}

/** Draws a tree's features, and gives its dense ones the first places in a histogram. */
export function drawTreeFeatures(key: u32): void {
  const fit = currentFit();
  for (let feature = 0; feature < fit.features; feature++) set<i32>(fit.treeFeatures, feature, feature);
  drawItems(fit.treeFeatures, fit.features, 0, fit.treeFeatureCount, key);
  fit.treeDenseCount = 0;
  fit.treeCells = fit.sparseCells;
  for (let i = 0; i < fit.treeFeatureCount; i++) {
    const column = columnOf(get<i32>(fit.treeFeatures, i));
    if (column.slot === SPARSE) continue;
    column.firstCell = fit.sparseCells + fit.treeDenseCount * FEATURE_CELLS;
    set<i32>(fit.treeOffsets, fit.treeDenseCount, column.slot * fit.stripBytes);
    set<i32>(fit.treeCellCounts, fit.treeDenseCount++, column.bins + 1);
    fit.treeCells += column.bins + 1;
  }
}
