// Sums a level's rows from their tiles. Each row that has a bit in `masks` is added to the histogram that has the
// number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { histogramBytes } from '../base/columns';
import { binsAt, currentFit, TILE_ROWS } from '../base/fit';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, evenWidth, spanStart, usesEverySlot } from './histogram';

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

export function sumTiles<T>(histograms: usize, from: i32, to: i32, masks: usize): void {
  const fit = currentFit();
  for (let span = 0, left = fit.treeDenseCount; left > 0; ) {
    const width = evenWidth(left);
    const group = histograms + spanStart(span);
    if (usesEverySlot()) addGroup<T, v128>(group, from, to, masks, span, width);
    else addGroup<T, u32>(group, from, to, masks, span, width);
    span += width;
    left -= width;
  }
  if (fit.sparseCells > 0) addSparseTiles<T>(histograms, from, to, masks);
}
