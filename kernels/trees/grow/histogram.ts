// Histograms of all features at once, for the growers that subtract them. Features lie a fixed distance apart,
// so that the distance becomes part of the instruction.
import { clear, get } from '../base/arena';
import { binCount, Cells, currentFit, TILE_ROWS } from '../base/fit';
import { currentBooster } from '../boost/booster';

/** The spare cells keep the features' first bins out of each other's cache sets. */
export const FEATURE_CELLS = 256 + 8;
/** The most features that one loop over the rows adds. Their cells fit the first cache. */
export const MAX_WIDTH = 12;

export function featureCells(histogram: usize, feature: i32): usize {
  return histogram + feature * FEATURE_CELLS * currentFit().cellBytes;
}

function usedBytes(feature: i32): usize {
  return (binCount(feature) + 1) * currentFit().cellBytes;
}

export function clearHistogram(histogram: usize): void {
  for (let feature = 0; feature < currentFit().features; feature++) {
    clear(featureCells(histogram, feature), usedBytes(feature));
  }
}

/** Adds `part` to `child`, and takes it from `sibling` unless that is 0. */
export function moveHistogram(part: usize, child: usize, sibling: usize): void {
  for (let feature = 0; feature < currentFit().features; feature++) {
    const start = featureCells(0, feature);
    for (let at = start, end = start + usedBytes(feature); at < end; at += 16) {
      const cells = v128.load(part + at);
      v128.store(child + at, i64x2.add(v128.load(child + at), cells));
      if (sibling) v128.store(sibling + at, i64x2.sub(v128.load(sibling + at), cells));
    }
  }
}

export function subtractHistogram(whole: usize, part: usize): void {
  for (let feature = 0; feature < currentFit().features; feature++) {
    const start = featureCells(0, feature);
    for (let at = start, end = start + usedBytes(feature); at < end; at += 16)
      v128.store(whole + at, i64x2.sub(v128.load(whole + at), v128.load(part + at)));
  }
}

// `T` is `i64` for narrow cells and `v128` for wide ones.
// @inline
function plus<T>(cell: T, value: T): T {
  if (isVector<T>()) return i64x2.add(cell as v128, value as v128) as T;
  return (i64(cell) + i64(value)) as T;
}

/**
 * Written out, because only literal offsets become part of an instruction.
 * `Layout` is `v128` for a row in a tile, and `u8` for one whose bins lie together.
 */
// @inline
export function addRow<T, Layout>(histogram: usize, bins: usize, value: T, width: i32): void {
  const stride = FEATURE_CELLS * sizeof<T>();
  const step = isVector<Layout>() ? TILE_ROWS : 1;
  let cell = histogram + usize(load<u8>(bins, 0 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 0 * stride), value), 0 * stride);
  if (width === 1) return;
  cell = histogram + usize(load<u8>(bins, 1 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 1 * stride), value), 1 * stride);
  if (width === 2) return;
  cell = histogram + usize(load<u8>(bins, 2 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 2 * stride), value), 2 * stride);
  if (width === 3) return;
  cell = histogram + usize(load<u8>(bins, 3 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 3 * stride), value), 3 * stride);
  if (width === 4) return;
  cell = histogram + usize(load<u8>(bins, 4 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 4 * stride), value), 4 * stride);
  if (width === 5) return;
  cell = histogram + usize(load<u8>(bins, 5 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 5 * stride), value), 5 * stride);
  if (width === 6) return;
  cell = histogram + usize(load<u8>(bins, 6 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 6 * stride), value), 6 * stride);
  if (width === 7) return;
  cell = histogram + usize(load<u8>(bins, 7 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 7 * stride), value), 7 * stride);
  if (width === 8) return;
  cell = histogram + usize(load<u8>(bins, 8 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 8 * stride), value), 8 * stride);
  if (width === 9) return;
  cell = histogram + usize(load<u8>(bins, 9 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 9 * stride), value), 9 * stride);
  if (width === 10) return;
  cell = histogram + usize(load<u8>(bins, 10 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 10 * stride), value), 10 * stride);
  if (width === 11) return;
  cell = histogram + usize(load<u8>(bins, 11 * step)) * sizeof<T>();
  store<T>(cell, plus<T>(load<T>(cell, 11 * stride), value), 11 * stride);
}

function addGroup<T>(histograms: usize, from: i32, to: i32, masks: usize, feature: i32, width: i32): void {
  const fit = currentFit();
  const histogramBytes = currentBooster().histogramBytes;
  for (let first = from; first < to; first += TILE_ROWS, masks += 8) {
    const tile = fit.bins + usize(first) * fit.features + feature * TILE_ROWS;
    const places = currentBooster().places + (first << 1);
    const statistics = fit.statistics + usize(first) * sizeof<T>();
    for (let mask = load<u64>(masks); mask !== 0; mask &= mask - 1) {
      const row = i32(ctz(mask));
      const histogram = histograms + usize(get<u16>(places, row) >> 1) * histogramBytes;
      addRow<T, v128>(histogram, tile + row, get<T>(statistics, row), width);
    }
  }
}

/** Adds each row that has a bit in `masks` to the histogram that has the number of its parent's place. */
export function addRows(histograms: usize, from: i32, to: i32, masks: usize): void {
  const fit = currentFit();
  for (let feature = 0; feature < fit.features; feature += MAX_WIDTH) {
    const width = min(MAX_WIDTH, fit.features - feature);
    const group = featureCells(histograms, feature);
    if (fit.cells === Cells.Wide) addGroup<v128>(group, from, to, masks, feature, width);
    else addGroup<i64>(group, from, to, masks, feature, width);
  }
}
