// One split for all nodes of a level: the one whose gains have the largest sum. A node that it would not
// improve, or leave too small a side, stays whole.
import { mix } from '../../common/mix';
import { clear, get, set } from '../base/arena';
import { addCells, addTo, rowsIn } from '../base/cells';
import { Column, cellsOf, columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, hasBin, Node, rootOf, setBinsUpTo, writeTotals } from '../base/node';
import { drawBelow, drawItems } from '../base/random';
import { inParallel } from '../base/team';
import { Workspace, workspaceOf } from '../base/workspace';
import { currentBooster } from '../boost/booster';
import { histogramAt, nodeAt } from '../grow/places';
import { arrangeLevels, orderLevels, setLeftLevels, sortingToll } from './level-sets';
import { endSearch } from './search';
import { beginSums, bestPrefix } from './sum-splits';
import { fillCommonCell } from './thresholds';

/** A feature's best split of the level. The bins that go left follow it. */
@unmanaged
class Offer {
  /** Its gain, with any noise. Not above `-Infinity` when there is no split. */
  merit: f64;
  bin: i32;
  padding: i32;

  get leftBins(): usize {
    return changetype<usize>(this) + offsetof<Offer>();
  }
}

export const OFFER_BYTES = offsetof<Offer>() + BIN_SET_BYTES;

function offerOf(index: i32): Offer {
  return changetype<Offer>(currentBooster().offers + index * OFFER_BYTES);
}

/** Adds to `gains` what a node gains from each prefix of `count` cells. The cell `start`, if any, goes left. */
function addGains<T>(gains: usize, node: Node, cells: usize, count: i32, start: usize, sign: f64): void {
  const fit = currentFit();
  const wide = isVector<T>();
  const bits = i64(fit.countBits);
  const mask = (i64(1) << bits) - 1;
  const l2 = fit.l2 / fit.hessianUnit;
  const both = f64(node.hessian) + 2 * l2;
  const mean = f64(node.sum) / both;
  const penalty = (mean * mean * both * l2) / (both - l2);
  const minHessian = fit.minHessian / fit.hessianUnit + l2;
  const minRows = u64(fit.minRows);
  const spareRows = u64(node.count) - 2 * minRows;
  let first: i64 = start ? load<i64>(start) : 0;
  let second: i64 = wide && start ? load<i64>(start, 8) : 0;
  for (const end = cells + count * sizeof<T>(); cells < end; cells += sizeof<T>(), gains += 8) {
    first += load<i64>(cells);
    if (wide) second += load<i64>(cells, 8);
    if (u64((wide ? second : first) & mask) - minRows > spareRows) continue;
    const left = f64(wide ? second >> bits : first & mask) + l2;
    const right = both - left;
    const excess = f64(wide ? first : first >> bits) - mean * left;
    if (left < minHessian || right < minHessian || excess * sign > 0) continue;
    const gain = (both * excess * excess) / (left * right) - penalty;
    // Twice the gain, or 0 for a loss, without a branch.
    store<f64>(gains, load<f64>(gains) + (gain + abs(gain)));
  }
}

/** The last cell of the level's best prefix if that beats the offer, or -1. Levels are taken in `space.levels`' order. */
function bestLevelPrefix(space: Workspace, offer: Offer, column: Column, count: i32, missingLeft: bool): i32 {
  const fit = currentFit();
  const depth = currentBooster().depth;
  const gains = space.levelKeys;
  clear(gains, count << 3);
  for (let place = 0; place < 1 << depth; place++) {
    if (!histogramAt(depth, place)) continue;
    const node = changetype<Node>(nodeAt(depth, place));
    let cells = cellsOf(histogramAt(depth, place), column);
    const start = missingLeft ? cells + column.bins * fit.cellBytes : 0;
    if (column.categorical)
      cells = arrangeLevels(space, cells, space.groupHistograms, column.bins, count + 1);
    if (fit.cells === Cells.Wide) addGains<v128>(gains, node, cells, count, start, f64(column.monotone));
    else addGains<i64>(gains, node, cells, count, start, f64(column.monotone));
  }
  let best = -1;
  for (let i = 0; i < count; i++) {
    if (get<f64>(gains, i) / 2 <= offer.merit || (fit.randomThresholds && i !== offer.bin)) continue;
    offer.merit = get<f64>(gains, i) / 2;
    best = i;
  }
  return best;
}

/** Sums a feature's cells over the level, in `space.groupHistograms`. Returns the level's rows. */
function sumOverLevel(space: Workspace, column: Column): i32 {
  const fit = currentFit();
  const depth = currentBooster().depth;
  const bytes = usize((column.bins + 1) * fit.cellBytes);
  const sums = space.groupHistograms;
  let rows = 0;
  clear(sums, bytes);
  for (let place = 0; place < 1 << depth; place++) {
    if (!histogramAt(depth, place)) continue;
    const node = changetype<Node>(nodeAt(depth, place));
    const cells = cellsOf(histogramAt(depth, place), column);
    if (column.slot === SPARSE) {
      writeTotals(node, space.total);
      fillCommonCell(space.total, cells, column.bins, column.commonBin);
    }
    for (let at: usize = 0; at < bytes; at += 16) addTo<v128>(sums + at, v128.load(cells + at));
    rows += node.count;
  }
  return rows;
}

function offerThreshold(space: Workspace, offer: Offer, feature: i32, key: u32): void {
  const column = columnOf(feature);
  const cellBytes = currentFit().cellBytes;
  const rows = sumOverLevel(space, column);
  const hasMissing = rowsIn(space.groupHistograms + column.bins * cellBytes) > 0;
  offer.bin = drawBelow(column.bins - 1, key, feature);
  const withMissingRight = bestLevelPrefix(space, offer, column, column.bins - i32(!hasMissing), false);
  const withMissingLeft = hasMissing ? bestLevelPrefix(space, offer, column, column.bins - 1, true) : -1;
  offer.bin = max(0, withMissingLeft >= 0 ? withMissingLeft : withMissingRight);
  setBinsUpTo(offer.leftBins, offer.bin);
  clear(space.left, cellBytes);
  addCells(space.left, space.groupHistograms, offer.bin + 1);
  if (hasMissing ? withMissingLeft >= 0 : 2 * rowsIn(space.left) >= rows) addBin(offer.leftBins, column.bins);
}

/** Levels are ordered by their means over the whole level. */
function offerLevels(space: Workspace, offer: Offer, feature: i32, key: u32): void {
  const column = columnOf(feature);
  const root = rootOf(currentBooster().pool);
  const rows = sumOverLevel(space, column);
  beginSums(space, root);
  const present = orderLevels(space, root, space.groupHistograms, column.bins);
  if (present < 2) return;
  offer.bin = drawBelow(present - 1, key, feature);
  const last = bestLevelPrefix(space, offer, column, present - 1, false);
  offer.merit -= sortingToll(present);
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

/** About normal. */
function drawNoise(key: u32, position: u32): f64 {
  const bits = mix(key, position);
  return (f64((bits & 255) + ((bits >> 8) & 255) + ((bits >> 16) & 255) + (bits >> 24)) - 510) / 147.8;
}

function levelKey(): u32 {
  return mix(rootOf(currentBooster().pool).key, 4 + currentBooster().depth);
}

function makeOffer(index: i32, thread: i32): void {
  const feature = get<i32>(workspaceOf(0).nodeFeatures, index);
  const offer = offerOf(index);
  offer.merit = 0;
  if (columnOf(feature).categorical) offerLevels(workspaceOf(thread), offer, feature, mix(levelKey(), 1));
  else offerThreshold(workspaceOf(thread), offer, feature, mix(levelKey(), 1));
}

/** The index of the best offer, or -1. Noise is added to the root of the whole tree's gain, as in CatBoost. */
function bestOffer(count: i32): i32 {
  const booster = currentBooster();
  const spread = booster.splitNoise * sqrt(currentFit().chanceGain);
  let best = -1;
  let bestMerit = -Infinity;
  for (let i = 0; i < count; i++) {
    if (offerOf(i).merit <= 0) continue;
    const merit = sqrt(booster.treeGain + offerOf(i).merit) + spread * drawNoise(mix(levelKey(), 2), i);
    if (merit <= bestMerit) continue;
    best = i;
    bestMerit = merit;
  }
  return best;
}

function takeOffer(space: Workspace, node: Node, histogram: usize, feature: i32, offer: Offer): void {
  const cellBytes = currentFit().cellBytes;
  const column = columnOf(feature);
  const cells = cellsOf(histogram, column);
  clear(space.halves, cellBytes);
  if (!column.categorical) addCells(space.halves, cells, offer.bin + 1);
  for (let bin = column.categorical ? 0 : column.bins; bin <= column.bins; bin++) {
    if (hasBin(offer.leftBins, bin)) addCells(space.halves, cells + bin * cellBytes, 1);
  }
  writeTotals(node, space.total);
  beginSums(space, node);
  if (bestPrefix(space, node, space.halves, 1, 0, column.monotone) < 0) return;
  node.feature = feature;
  node.bin = offer.bin;
  v128.store(node.leftBins, v128.load(offer.leftBins));
  v128.store(node.leftBins, v128.load(offer.leftBins, 16), 16);
  endSearch(space, node, currentBooster().pool);
}

export function splitLevel(threads: i32): void {
  const fit = currentFit();
  const booster = currentBooster();
  const space = workspaceOf(0);
  const depth = booster.depth;
  if (depth === 0) booster.treeGain = 0;
  for (let i = 0; i < fit.treeFeatureCount; i++)
    set<i32>(space.nodeFeatures, i, get<i32>(fit.treeFeatures, i));
  drawItems(space.nodeFeatures, fit.treeFeatureCount, 0, fit.nodeFeatureCount, mix(levelKey(), 0));
  inParallel(makeOffer, fit.nodeFeatureCount, threads);
  const best = bestOffer(fit.nodeFeatureCount);
  if (best < 0) return;
  booster.treeGain += offerOf(best).merit;
  for (let place = 0; place < 1 << depth; place++) {
    const histogram = histogramAt(depth, place);
    const node = changetype<Node>(nodeAt(depth, place));
    if (histogram) takeOffer(space, node, histogram, get<i32>(space.nodeFeatures, best), offerOf(best));
  }
}
