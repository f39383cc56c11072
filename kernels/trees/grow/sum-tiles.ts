// Sums a level's rows from their tiles. Each row that has a bit in `masks` is added to the histogram that has the
// number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { binsOfSlot, histogramBytes } from '../base/columns';
import { currentFit, TILE_ROWS } from '../base/fit';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, MAX_WIDTH, spanStart, usesEverySlot } from './histogram';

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
  const bins = isVector<Layout>() ? binsOfSlot(span) : fit.bins;
  histograms += spanStart(span);
  for (let first = from; first < to; first += TILE_ROWS, masks += 8) {
    const tile = bins + usize(first) * fit.slots;
    const places = currentBooster().places + (first << 1);
    const statistics = fit.statistics + usize(first) * sizeof<T>();
    for (let mask = load<u64>(masks); mask !== 0; mask &= mask - 1) {
      const row = i32(ctz(mask));
      const histogram = histograms + usize(get<u16>(places, row) >> 1) * bytes;
      addRow<T, Layout>(histogram, tile + row, offsets, get<T>(statistics, row), width);
    }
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
  for (let span = 0; span < fit.treeDenseCount; span += MAX_WIDTH) {
    const width = min(MAX_WIDTH, fit.treeDenseCount - span);
    if (usesEverySlot()) addGroup<T, v128>(histograms, from, to, masks, span, width);
    else addGroup<T, u32>(histograms, from, to, masks, span, width);
  }
  if (fit.sparseCells > 0) addSparseTiles<T>(histograms, from, to, masks);
}
