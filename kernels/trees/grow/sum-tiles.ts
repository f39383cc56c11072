// Sums a level's rows from their tiles. Each row that has a bit in `masks` is added to the histogram that has the
// number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { histogramBytes } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, clearSpans, MAX_WIDTH, spanStart, usesEverySlot } from './histogram';
import { isSplit, nodeAt } from './places';

/** What the cells that one loop fills may take of a core's second cache. */
const GROUP_BYTES = 400_000;
const LEAST_WIDTH = 6;

// Hot loops test at their end: V8 moves unchanging arithmetic out of a loop only from code that always runs.

function addGroup<T, Layout>(
  histograms: usize,
  from: i32,
  to: i32,
  masks: usize,
  span: i32,
  width: i32,
): void {
  const fit = currentFit();
  const bytes = histogramBytes();
  const offsets = fit.treeOffsets + (span << 2);
  do {
    let mask = load<u64>(masks);
    const bins = binsAt(isVector<Layout>() ? span : 0, from);
    const places = currentBooster().places + (from << 1);
    const statistics = fit.statistics + usize(from) * sizeof<T>();
    if (mask === u64.MAX_VALUE && currentBooster().depth === 0) {
      let row = 0;
      do addRow<T, Layout>(histograms, bins + row, offsets, get<T>(statistics, row), width);
      while (++row < TILE_ROWS);
    } else if (mask !== 0) {
      let row = i32(ctz(mask));
      let own = bins + row;
      let histogram = histograms + usize(get<u16>(places, row) >> 1) * bytes;
      do {
        const value = get<T>(statistics, row);
        // Finding the next row first lets its stores learn their addresses sooner. After the last, this reads row 64.
        mask &= mask - 1;
        row = i32(ctz(mask));
        const place = get<u16>(places, row);
        addRow<T, Layout>(histogram, own, offsets, value, width);
        own = bins + row;
        histogram = histograms + usize(place >> 1) * bytes;
      } while (mask !== 0);
    }
    from += TILE_ROWS;
    masks += 8;
  } while (from < to);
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

/** Empties some spans of a thread's histograms for the pass. It has one for each split of the level above. */
export function clearPartials(histograms: usize, from: i32, to: i32): void {
  const depth = currentBooster().depth;
  for (let place = 0; place < max(1, (1 << depth) >> 1); place++) {
    if (depth === 0 || isSplit(nodeAt(depth - 1, place)))
      clearSpans(histograms + place * histogramBytes(), from, to);
  }
}

/** How many of the features that are left to add next: what the cache can hold, and so that no loop gets only a few. */
function groupWidth(left: i32): i32 {
  const fit = currentFit();
  const featureBytes = ((fit.treeCells - fit.sparseCells) / fit.treeDenseCount) * fit.cellBytes;
  const most = max(LEAST_WIDTH, min(MAX_WIDTH, ((2 * GROUP_BYTES) / featureBytes) >> currentBooster().depth));
  return (left - 1) / ((left - 1) / most + 1) + 1;
}

/** In a thread's first task, each group is cleared just before it is filled, which brings it into the cache. */
export function sumTiles<T>(histograms: usize, from: i32, to: i32, masks: usize, isFirst: bool): void {
  const fit = currentFit();
  for (let span = 0; span < fit.treeDenseCount; ) {
    const width = groupWidth(fit.treeDenseCount - span);
    const group = histograms + spanStart(span);
    if (isFirst) clearPartials(histograms, span, span + width);
    if (usesEverySlot()) addGroup<T, v128>(group, from, to, masks, span, width);
    else addGroup<T, u32>(group, from, to, masks, span, width);
    span += width;
  }
  if (fit.sparseCells === 0) return;
  if (isFirst) clearPartials(histograms, -1, 0);
  addSparseTiles<T>(histograms, from, to, masks);
}
