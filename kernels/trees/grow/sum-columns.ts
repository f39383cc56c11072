// Sums a boosted root's sparse features column by column. That is several times quicker than row by row: a bin's
// entries lie together, so its cell is written once, and features that the tree did not draw cost nothing.
import { get, set } from '../base/arena';
import { emptyCell } from '../base/cells';
import { Column, cellsOf, columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { inParallel } from '../base/team';
import { currentBooster } from '../boost/booster';

const TASKS_PER_THREAD = 8;

function sumColumn<T>(cells: usize, column: Column): void {
  const statistics = currentFit().statistics;
  const rows = column.entryRows;
  const bins = column.entryBins;
  for (let bin = 0; bin <= column.bins; bin++) emptyCell<T>(cells + bin * sizeof<T>());
  // Every entry stores its bin's sum so far, as a branch at each bin's end would be mispredicted.
  let sum = i64x2.splat(0);
  let previous = 0;
  for (let i = 0, entries = column.entries; i < entries; i++) {
    const bin = i32(get<u8>(bins, i));
    const own = v128.load(statistics + get<u32>(rows, i) * sizeof<T>());
    sum = i64x2.add(v128.and(sum, i32x4.splat(-i32(bin === previous))), own);
    if (isVector<T>()) set<v128>(cells, bin, sum);
    else v128.store64_lane(cells + (bin << 3), sum, 0);
    previous = bin;
  }
}

function sumColumns(task: i32, _thread: i32): void {
  const fit = currentFit();
  const booster = currentBooster();
  const first = task * booster.taskFeatures;
  for (let i = first, end = min(first + booster.taskFeatures, fit.treeFeatureCount); i < end; i++) {
    const column = columnOf(get<i32>(fit.treeFeatures, i));
    if (column.slot !== SPARSE) continue;
    if (fit.cells === Cells.Wide) sumColumn<v128>(cellsOf(booster.histograms, column), column);
    else sumColumn<i64>(cellsOf(booster.histograms, column), column);
  }
}

/** Fills in the first of the booster's histograms. The rows outside the sample must have statistics of 0. */
export function sumSparseRoot(threads: i32): void {
  const fit = currentFit();
  if (fit.sparseCells === 0) return;
  const each = (fit.treeFeatureCount - 1) / (TASKS_PER_THREAD * threads) + 1;
  currentBooster().taskFeatures = each;
  inParallel(sumColumns, (fit.treeFeatureCount - 1) / each + 1, threads);
}
