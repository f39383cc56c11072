// Splits on a category, by sums. In order of their means, the best set of levels is a prefix.
//
// With smoothing, the levels that have fewer rows than that count as one, and each mean is drawn towards the node's
// by as many rows. The split must also pay for what sorting would gain from levels that mean nothing.
import { clear, get } from '../base/arena';
import { addCells, hessianIn, rowsIn, sumIn } from '../base/cells';
import { columnOf } from '../base/columns';
import { currentFit } from '../base/fit';
import { addBin, BIN_SET_BYTES, drawCut, hasBin, Node } from '../base/node';
import { Workspace } from '../base/workspace';
import { noteLevel, sortLevels } from './sort-levels';
import { bestPrefix } from './sum-splits';

/** Sorted by their own means, k levels of pure noise gain about 2k / π times as much as one random split. */
const SORTING_GAIN: f64 = 0.64;

// @inline
function isRare(cell: usize): bool {
  return f64(rowsIn(cell)) < currentFit().levelSmoothing;
}

function keyOfLevel(space: Workspace, node: Node, cell: usize): f64 {
  const smoothing = currentFit().levelSmoothing;
  const sum = f64(sumIn(cell));
  const hessian = f64(hessianIn(cell));
  return (sum - space.mean * hessian) / (hessian + (smoothing * f64(node.hessian)) / f64(node.count));
}

/** Without smoothing no level is rare, and its key is its mean. */
function noteMeans<T>(space: Workspace, cells: usize, levels: i32): i32 {
  const bits = i64(currentFit().countBits);
  const mask = (i64(1) << bits) - 1;
  const l2 = space.l2;
  let present = 0;
  for (let level = 0; level < levels; level++, cells += sizeof<T>()) {
    const last = load<i64>(cells + sizeof<T>() - 8);
    const sum = isVector<T>() ? load<i64>(cells) : last >> bits;
    noteLevel(space, present, level, f64(sum) / (f64(isVector<T>() ? last >> bits : last & mask) + l2));
    present += i32((last & mask) !== 0);
  }
  return present;
}

/** Orders the levels that have rows, and returns their number. The rare ones are summed in `space.halves`. */
export function orderLevels(space: Workspace, node: Node, cells: usize, levels: i32): i32 {
  const cellBytes = currentFit().cellBytes;
  const rare = space.halves;
  clear(rare, cellBytes);
  let present = 0;
  const smooths = currentFit().levelSmoothing > 0;
  if (!smooths)
    present = cellBytes === 16 ? noteMeans<v128>(space, cells, levels) : noteMeans<i64>(space, cells, levels);
  for (let level = 0; smooths && level < levels; level++) {
    const cell = cells + level * cellBytes;
    if (rowsIn(cell) === 0) continue;
    if (isRare(cell)) addCells(rare, cell, 1);
    else noteLevel(space, present++, level, keyOfLevel(space, node, cell));
  }
  if (rowsIn(rare) > 0) noteLevel(space, present++, levels, keyOfLevel(space, node, rare));
  sortLevels(space, present);
  return present;
}

/** Copies cells in the order that `orderLevels` found for `counted`, which also says which levels are rare. */
export function arrangeLevels(
  space: Workspace,
  cells: usize,
  counted: usize,
  levels: i32,
  present: i32,
): usize {
  const cellBytes = currentFit().cellBytes;
  for (let i = 0, to = space.levelCells; i < present; i++, to += cellBytes) {
    const level = get<i32>(space.levels, i);
    if (level < levels) v128.store(to, v128.load(cells + level * cellBytes));
    else {
      clear(to, cellBytes);
      for (let at = 0; at < levels * cellBytes; at += cellBytes)
        if (isRare(counted + at)) addCells(to, cells + at, 1);
    }
  }
  return space.levelCells;
}

/** In the cells' units. */
export function sortingToll(present: i32): f64 {
  const fit = currentFit();
  return fit.levelSmoothing > 0 ? SORTING_GAIN * f64(max(0, present - 2)) * fit.chanceGain : 0;
}

/** Makes `left` hold the ordered levels up to `last`. Those without rows follow the rare ones, or else most rows. */
export function setLeftLevels(
  space: Workspace,
  left: usize,
  cells: usize,
  levels: i32,
  last: i32,
  mostGoLeft: bool,
): void {
  const fit = currentFit();
  clear(left, BIN_SET_BYTES);
  for (let i = 0; i <= last; i++) addBin(left, get<i32>(space.levels, i));
  const hasRare = rowsIn(space.halves) > 0;
  if (hasRare ? !hasBin(left, levels) : !mostGoLeft) return;
  addBin(left, levels);
  if (fit.absentLevelsRight && !hasRare) return;
  for (let level = 0; level < levels; level++) {
    const cell = cells + level * fit.cellBytes;
    if (rowsIn(cell) === 0 || isRare(cell)) addBin(left, level);
  }
}

export function tryLevelSets(space: Workspace, node: Node, feature: i32, cells: usize): void {
  const fit = currentFit();
  const levels = columnOf(feature).bins;
  const present = orderLevels(space, node, cells, levels);
  if (present < 2) return;
  const ordered = arrangeLevels(space, cells, cells, levels, present);
  const skipped = fit.randomThresholds ? drawCut(node, feature, present - 1) : 0;
  const first = ordered + skipped * fit.cellBytes;
  if (skipped > 0) addCells(first, ordered, skipped);

  const before = space.bestScore;
  const toll = sortingToll(present) / space.both;
  space.bestScore += toll;
  const last = bestPrefix(space, node, first, fit.randomThresholds ? 1 : present - 1, 0, 0);
  space.bestScore = last < 0 ? before : space.bestScore - toll;
  if (last < 0) return;
  node.feature = feature;
  setLeftLevels(space, node.leftBins, cells, levels, skipped + last, 2 * rowsIn(space.left) >= node.count);
}
