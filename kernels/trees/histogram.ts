// Histograms of all features at once, for the level-wise grower. Features lie a fixed distance apart,
// so that the distance becomes part of the instruction.
import { clear, get } from './arena';
import { currentBooster } from './booster';
import { binCount, Cells, currentFit } from './fit';

/** The spare cells keep the features' first bins out of each other's cache sets. */
export const FEATURE_CELLS = 256 + 8;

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

// `T` is `i64` for narrow cells and `v128` for wide ones.
// @inline
function addTo<T>(cell: usize, value: T): T {
  if (isVector<T>()) return i64x2.add(v128.load(cell), value as v128) as T;
  return (load<i64>(cell) + i64(value)) as T;
}

// @inline
function addTwo<T>(histogram: usize, bins: usize, value: T): void {
  const first = histogram + usize(load<u8>(bins)) * sizeof<T>();
  const second = histogram + usize(load<u8>(bins, 1)) * sizeof<T>() + FEATURE_CELLS * sizeof<T>();
  store<T>(first, addTo<T>(first, value));
  store<T>(second, addTo<T>(second, value));
}

// @inline
function addRow<T>(histogram: usize, bins: usize, features: i32, value: T): void {
  const pair = 2 * FEATURE_CELLS * sizeof<T>();
  for (let left = features; left >= 8; left -= 8) {
    addTwo<T>(histogram, bins, value);
    addTwo<T>(histogram + pair, bins + 2, value);
    addTwo<T>(histogram + 2 * pair, bins + 4, value);
    addTwo<T>(histogram + 3 * pair, bins + 6, value);
    histogram += 4 * pair;
    bins += 8;
  }
  if (features & 4) {
    addTwo<T>(histogram, bins, value);
    addTwo<T>(histogram + pair, bins + 2, value);
    histogram += 2 * pair;
    bins += 4;
  }
  if (features & 2) {
    addTwo<T>(histogram, bins, value);
    histogram += pair;
    bins += 2;
  }
  if (features & 1) {
    const cell = histogram + usize(load<u8>(bins)) * sizeof<T>();
    store<T>(cell, addTo<T>(cell, value));
  }
}

function addRange<T>(histogram: usize, from: i32, to: i32): void {
  const fit = currentFit();
  const features = fit.features;
  const statistics = fit.statistics;
  for (let row = from, bins = fit.bins + usize(from) * features; row < to; row++, bins += features) {
    addRow<T>(histogram, bins, features, load<T>(statistics + usize(row) * sizeof<T>()));
  }
}

function addListed<T>(histograms: usize, list: usize, count: i32): void {
  const fit = currentFit();
  const features = fit.features;
  const statistics = fit.statistics;
  const bins = fit.bins;
  const places = currentBooster().places;
  const histogramBytes = currentBooster().histogramBytes;
  for (let i = 0; i < count; i++) {
    const row = get<i32>(list, i);
    const histogram = histograms + usize(get<u16>(places, row) >> 1) * histogramBytes;
    const value = load<T>(statistics + usize(row) * sizeof<T>());
    addRow<T>(histogram, bins + usize(row) * features, features, value);
  }
}

export function addRowRange(histogram: usize, from: i32, to: i32): void {
  if (currentFit().cells === Cells.Wide) addRange<v128>(histogram, from, to);
  else addRange<i64>(histogram, from, to);
}

/** Adds each listed row to the histogram that has the number of its parent's place. */
export function addListedRows(histograms: usize, list: usize, count: i32): void {
  if (currentFit().cells === Cells.Wide) addListed<v128>(histograms, list, count);
  else addListed<i64>(histograms, list, count);
}
