// Each feature's best split for a whole level of a symmetric tree.
import { clear, get } from '../base/arena';
import { addCells, addTo, rowsIn } from '../base/cells';
import { Column, cellsOf, columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, Node, rootOf, setBinsUpTo, writeTotals } from '../base/node';
import { drawBelow } from '../base/random';
import { Workspace } from '../base/workspace';
import { currentBooster } from '../boost/booster';
import { histogramAt, nodeAt } from '../grow/places';
import { addGains, gainUnit } from './level-gains';
import { arrangeLevels, orderLevels, setLeftLevels, sortingToll } from './level-sets';
import { beginSums } from './sum-splits';
import { fillCommonCell } from './thresholds';

/** A feature's best split of the level. The bins that go left follow it. */
@unmanaged
export class Offer {
  /** Not above 0 when there is no split. */
  gain: f64;
  bin: i32;
  hasMissing: bool;

  get leftBins(): usize {
    return changetype<usize>(this) + offsetof<Offer>();
  }
}

export const OFFER_BYTES = offsetof<Offer>() + BIN_SET_BYTES;

export function offerOf(index: i32): Offer {
  return changetype<Offer>(currentBooster().offers + index * OFFER_BYTES);
}

/** The last cell of the level's best prefix if that beats the offer, or -1. Levels are taken in `space.levels`' order. */
function bestLevelPrefix(space: Workspace, offer: Offer, column: Column, count: i32, missingLeft: bool): i32 {
  const fit = currentFit();
  const depth = currentBooster().depth;
  const gains = space.levelKeys;
  clear(gains, count << 2);
  for (let place = 0; place < 1 << depth; place++) {
    if (!histogramAt(depth, place)) continue;
    const node = changetype<Node>(nodeAt(depth, place));
    let cells = cellsOf(histogramAt(depth, place), column);
    const start = missingLeft ? cells + column.bins * fit.cellBytes : 0;
    if (column.categorical)
      cells = arrangeLevels(space, cells, space.groupHistograms, column.bins, count + 1);
    if (fit.cells === Cells.Wide) addGains<v128>(gains, node, cells, count, start, column.monotone);
    else addGains<i64>(gains, node, cells, count, start, column.monotone);
  }
  const best = fit.randomThresholds ? offer.bin : firstLargest(gains, count);
  const gain = best < count ? f64(get<f32>(gains, best)) * gainUnit() : 0;
  if (gain <= offer.gain) return -1;
  offer.gain = gain;
  return best;
}

/** The gains are floats of at least 0, whose order is that of their bits. It clears those after the last. */
function firstLargest(gains: usize, count: i32): i32 {
  const end = gains + (count << 2);
  clear(end, 16);
  let tops = i32x4.splat(0);
  for (let at = gains; at < end; at += 16) tops = i32x4.max_s(tops, v128.load(at));
  tops = i32x4.max_s(tops, i32x4.shuffle(tops, tops, 2, 3, 0, 1));
  tops = i32x4.max_s(tops, i32x4.shuffle(tops, tops, 1, 0, 3, 2));
  let first = 0;
  while (!v128.any_true(i32x4.eq(v128.load(gains + (first << 2)), tops))) first += 4;
  return first + ctz(i32x4.bitmask(i32x4.eq(v128.load(gains + (first << 2)), tops)));
}

/** Sums a feature's cells over the level, in `space.groupHistograms`. Returns the level's rows. */
function sumOverLevel(space: Workspace, column: Column): i32 {
  const depth = currentBooster().depth;
  const bytes = usize((column.bins + 1) * currentFit().cellBytes);
  const sums = space.groupHistograms;
  let rows = 0;
  clear(sums, bytes);
  for (let place = 0; place < 1 << depth; place++) {
    if (!histogramAt(depth, place)) continue;
    const cells = cellsOf(histogramAt(depth, place), column);
    for (let at: usize = 0; at < bytes; at += 16) addTo<v128>(sums + at, v128.load(cells + at));
    rows += changetype<Node>(nodeAt(depth, place)).count;
  }
  return rows;
}

export function offerThreshold(space: Workspace, offer: Offer, feature: i32, key: u32): void {
  const column = columnOf(feature);
  const depth = currentBooster().depth;
  let hasMissing = false;
  for (let place = 0; place < 1 << depth; place++) {
    if (!histogramAt(depth, place)) continue;
    const cells = cellsOf(histogramAt(depth, place), column);
    if (column.slot === SPARSE) {
      writeTotals(changetype<Node>(nodeAt(depth, place)), space.total);
      fillCommonCell(space.total, cells, column.bins, column.commonBin);
    }
    if (rowsIn(cells + column.bins * currentFit().cellBytes) > 0) hasMissing = true;
  }
  offer.hasMissing = hasMissing;
  offer.bin = drawBelow(column.bins - 1, key, feature);
  const withMissingRight = bestLevelPrefix(space, offer, column, column.bins - i32(!hasMissing), false);
  const withMissingLeft = hasMissing ? bestLevelPrefix(space, offer, column, column.bins - 1, true) : -1;
  offer.bin = max(0, withMissingLeft >= 0 ? withMissingLeft : withMissingRight);
  setBinsUpTo(offer.leftBins, offer.bin);
  if (withMissingLeft >= 0) addBin(offer.leftBins, column.bins);
}

/** When a level has no missing values, they go with most of its rows. */
export function placeMissing(space: Workspace, offer: Offer, column: Column): void {
  if (column.categorical || offer.hasMissing) return;
  const rows = sumOverLevel(space, column);
  clear(space.left, currentFit().cellBytes);
  addCells(space.left, space.groupHistograms, offer.bin + 1);
  if (2 * rowsIn(space.left) >= rows) addBin(offer.leftBins, column.bins);
}

/** Levels are ordered by their means over the whole level. */
export function offerLevels(space: Workspace, offer: Offer, feature: i32, key: u32): void {
  const column = columnOf(feature);
  const root = rootOf(currentBooster().pool);
  const rows = sumOverLevel(space, column);
  beginSums(space, root);
  const present = orderLevels(space, root, space.groupHistograms, column.bins);
  if (present < 2) return;
  offer.bin = drawBelow(present - 1, key, feature);
  const last = bestLevelPrefix(space, offer, column, present - 1, false);
  offer.gain -= sortingToll(present);
  const ordered = arrangeLevels(space, space.groupHistograms, space.groupHistograms, column.bins, present);
  clear(space.left, currentFit().cellBytes);
  addCells(space.left, ordered, last + 1);
  setLeftLevels(
    space,
    offer.leftBins,
    space.groupHistograms,
    column.bins,
    last,
    2 * rowsIn(space.left) >= rows,
  );
}
