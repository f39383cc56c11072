// Sums a level's rows from their tiles. Each row that has a bit in `masks` is added to the histogram that has the
// number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { binsOfSlot, histogramBytes } from '../base/columns';
import { currentFit, TILE_ROWS } from '../base/fit';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, MAX_WIDTH, spanStart, usesEverySlot } from './histogram';

/** What a level's histograms may take of a core's second cache. */
export const CACHE_BYTES = 300_000;
const MIN_WIDTH = 4;

// Hot loops test at their end: V8 moves unchanging arithmetic out of a loop only from code that always runs.

/** `Width` is `u64` when `width` is `MAX_WIDTH`, which then needs no tests. */
function addGroup<T, Layout, Width>(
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
  const tileBytes = TILE_ROWS * fit.slots;
  let tile = (isVector<Layout>() ? binsOfSlot(span) : fit.bins) + usize(from) * fit.slots;
  let places = currentBooster().places + (from << 1);
  let statistics = fit.statistics + usize(from) * sizeof<T>();
  for (; from < to; from += TILE_ROWS, masks += 8) {
    let mask = load<u64>(masks);
    if (mask !== 0) {
      do {
        const row = i32(ctz(mask));
        mask &= mask - 1;
        const histogram = histograms + usize(get<u16>(places, row) >> 1) * bytes;
        addRow<T, Layout>(
          histogram,
          tile + row,
          offsets,
          get<T>(statistics, row),
          sizeof<Width>() === 8 ? MAX_WIDTH : width,
        );
      } while (mask !== 0);
    }
    tile += tileBytes;
    places += TILE_ROWS * 2;
    statistics += TILE_ROWS * sizeof<T>();
  }
}

function addSparseTiles<T>(histograms: usize, from: i32, to: i32, masks: usize): void {
  const bytes = histogramBytes();
  for (let first = from; first < to; first += TILE_ROWS, masks += 8) {
    for (let mask = load<u64>(masks); mask !== 0; mask &= mask - 1) {
      const row = first + i32(ctz(mask));
      const histogram = histograms + usize(get<u16>(currentBooster().places, row) >> 1) * bytes;
      const value = get<T>(currentFit().statistics, row);
      addTo<T>(histogram, value);
      addSparseRow<T>(histogram, row, value);
    }
  }
}

export function sumTiles<T>(histograms: usize, from: i32, to: i32, masks: usize): void {
  const fit = currentFit();
  const parents = max(1, (1 << currentBooster().depth) >> 1);
  const featureBytes = ((fit.treeCells - fit.sparseCells) / max(1, fit.treeDenseCount)) * fit.cellBytes;
  const fitting = CACHE_BYTES / parents / max(1, featureBytes);
  const most = fit.treeDenseCount <= MAX_WIDTH ? MAX_WIDTH : max(MIN_WIDTH, min(MAX_WIDTH, fitting));
  for (let span = 0; span < fit.treeDenseCount; span += most) {
    const width = min(most, fit.treeDenseCount - span);
    const group = histograms + spanStart(span);
    if (!usesEverySlot()) addGroup<T, u32, u8>(group, from, to, masks, span, width);
    else if (width === MAX_WIDTH) addGroup<T, v128, u64>(group, from, to, masks, span, width);
    else addGroup<T, v128, u8>(group, from, to, masks, span, width);
  }
  if (fit.sparseCells > 0) addSparseTiles<T>(histograms, from, to, masks);
}
