// Sums a level's rows from their tiles. Each row that has a bit in `masks` is added to the histogram that has the
// number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { histogramBytes } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, evenWidth, MAX_WIDTH, spanStart, usesEverySlot } from './histogram';

/** What a level's histograms may take of a core's second cache. */
export const CACHE_BYTES = 300_000;
const MIN_WIDTH = 8;

// Hot loops test at their end: V8 moves unchanging arithmetic out of a loop only from code that always runs.

// @inline
function addRows<T, Layout>(histograms: usize, from: i32, to: i32, masks: usize, span: i32, width: i32): void {
  const fit = currentFit();
  const bytes = histogramBytes();
  const offsets = fit.treeOffsets + (span << 2);
  do {
    let mask = load<u64>(masks);
    const bins = binsAt(isVector<Layout>() ? span : 0, from);
    const places = currentBooster().places + (from << 1);
    const statistics = fit.statistics + usize(from) * sizeof<T>();
    if (mask !== 0) {
      do {
        const row = i32(ctz(mask));
        mask &= mask - 1;
        const histogram = histograms + usize(get<u16>(places, row) >> 1) * bytes;
        addRow<T, Layout>(histogram, bins + row, offsets, get<T>(statistics, row), width);
      } while (mask !== 0);
    }
    from += TILE_ROWS;
    masks += 8;
  } while (from < to);
}

/** A literal width takes the tests out of the loop. */
function addGroup<T, Layout>(cells: usize, from: i32, to: i32, masks: usize, span: i32, width: i32): void {
  if (width === 1) addRows<T, Layout>(cells, from, to, masks, span, 1);
  else if (width === 2) addRows<T, Layout>(cells, from, to, masks, span, 2);
  else if (width === 3) addRows<T, Layout>(cells, from, to, masks, span, 3);
  else if (width === 4) addRows<T, Layout>(cells, from, to, masks, span, 4);
  else if (width === 5) addRows<T, Layout>(cells, from, to, masks, span, 5);
  else if (width === 6) addRows<T, Layout>(cells, from, to, masks, span, 6);
  else if (width === 7) addRows<T, Layout>(cells, from, to, masks, span, 7);
  else if (width === 8) addRows<T, Layout>(cells, from, to, masks, span, 8);
  else if (width === 9) addRows<T, Layout>(cells, from, to, masks, span, 9);
  else if (width === 10) addRows<T, Layout>(cells, from, to, masks, span, 10);
  else if (width === 11) addRows<T, Layout>(cells, from, to, masks, span, 11);
  else addRows<T, Layout>(cells, from, to, masks, span, MAX_WIDTH);
}

function addSparseTiles<T>(histograms: usize, from: i32, to: i32, masks: usize): void {
  const bytes = histogramBytes();
  for (let first = from; first < to; first += TILE_ROWS, masks += 8) {
    for (let mask = load<u64>(masks); mask !== 0; mask &= mask - 1) {
      const row = first + i32(ctz(mask));
      const histogram = histograms + usize(get<u16>(currentBooster().places, row) >> 1) * bytes;
      const value = get<T>(currentFit().statistics, row);
      addTo<T>(histogram, value);
      if (currentBooster().depth > 0) addSparseRow<T>(histogram, row, value);
    }
  }
}

export function sumTiles<T>(histograms: usize, from: i32, to: i32, masks: usize): void {
  const fit = currentFit();
  const parents = max(1, (1 << currentBooster().depth) >> 1);
  const featureBytes = ((fit.treeCells - fit.sparseCells) / max(1, fit.treeDenseCount)) * fit.cellBytes;
  const fitting = CACHE_BYTES / parents / max(1, featureBytes);
  const most = fit.treeDenseCount <= MAX_WIDTH ? MAX_WIDTH : max(MIN_WIDTH, min(MAX_WIDTH, fitting));
  for (let span = 0, left = fit.treeDenseCount; left > 0; ) {
    const width = evenWidth(left, most);
    const group = histograms + spanStart(span);
    if (usesEverySlot()) addGroup<T, v128>(group, from, to, masks, span, width);
    else addGroup<T, u32>(group, from, to, masks, span, width);
    span += width;
    left -= width;
  }
  if (fit.sparseCells > 0) addSparseTiles<T>(histograms, from, to, masks);
}
